using SafeFbsde.Audits;
using SafeFbsde.Control;
using SafeFbsde.Network;

namespace SafeFbsde.Training;

/// <summary>
/// With no plan, finds a problem's own units from the first batch, so that one learning rate suits models of any scale.
/// The untrained network's output is zero whatever its scaling, so these are the first iteration's trajectories, not extra ones.
/// </summary>
internal static class Calibration
{
    public static void Apply(Problem problem, TrainingSettings settings, Batches batches, TrainerState state)
    {
        // The first batch is measured from the start too, since float may not resolve its states otherwise.
        bool isScaled = batches.Session.Network is not CustomNetwork;
        state.Law = ValueGradientLaw.Identity(problem.States);
        Numerics.Dense.Narrow(isScaled ? problem.Start.Mean : [], ((ValueGradientLaw)state.Law).InputOffset);
        batches.Simulate(state, new Noise(settings.Seed, NoiseUse.Training, 0), settings.Batch);
        Tally batch = batches.Last;
        var pilot = new PilotStatistics(problem);
        foreach (Trajectory trajectory in batches.Pilots())
        {
            pilot.Add(trajectory);
        }

        double cost = Positive(Math.Sqrt(batch[Total.CostSquares] / batch.Finite), 1);
        double gradient = OutputScale(problem, pilot, cost);
        if (isScaled)
        {
            state.Law = new ValueGradientLaw(
                [.. problem.Start.Mean.Select(mean => (float)mean)],
                [.. Enumerable.Range(0, problem.States).Select(i => (float)(1 / InputUnit(pilot, i, cost)))],
                [.. Enumerable.Repeat((float)gradient, problem.States)]);
        }

        state.ValueCoefficients[0] = double.IsFinite(batch.MeanCost) ? batch.MeanCost : 0;
        state.Validation?.Stake = cost;
        state.Loss = settings.Loss ?? (settings.Objective == Objective.Paper ? LossWeights.Paper : new LossWeights
        {
            A = Tuning.ValueWeight / cost,
            B = Tuning.GradientWeight * cost / (problem.States * gradient * gradient),
            E = 1,
            WeightDecay = Tuning.WeightDecay * cost,
        });
    }

    /// <summary>How far a state moved; or if it hardly did, how far it would have to move to change the cost by itself.</summary>
    private static double InputUnit(PilotStatistics pilot, int state, double cost) =>
        Positive(Math.Max(pilot.Movement(state), Math.Min(Positive(cost / pilot.Adjoint(state), 1), 1)), 1);

    /// <summary>The smaller of two sizes for Vx: the first batch's own, and that whose control would cost as much as that batch did.</summary>
    private static double OutputScale(Problem problem, PilotStatistics pilot, double cost)
    {
        double affordable = Math.Sqrt(2 * cost / (problem.Steps * problem.StepSize * pilot.Authority));
        double measured = Enumerable.Range(0, problem.States).Max(pilot.Adjoint);
        return Tuning.OutputShare * Positive(Math.Min(Positive(affordable, double.PositiveInfinity), Positive(measured, double.PositiveInfinity)), 1);
    }

    private static double Positive(double value, double otherwise) => value is > 1e-30 and < 1e30 ? value : otherwise;
}
