using SafeFbsde.Audits;
using SafeFbsde.Engines;
using SafeFbsde.Network;

namespace SafeFbsde.Training;

/// <summary>
/// Finds a problem's own units from the first batch, so that one learning rate suits models of any scale.
/// The untrained network's output is zero whatever its scaling, so these are the first iteration's trajectories, not extra ones.
/// </summary>
internal static class Calibration
{
    private const int MostTraced = 32;

    /// <summary>Under the cost objective, the weights of the BSDE's value and gradient residuals, in the cost's own units.</summary>
    private const double ValueWeight = 0.01, GradientWeight = 1e-5;

    /// <summary>The output's unit, as a share of the size of Vx. A larger one lets the first updates throw the policy about.</summary>
    private const double OutputShare = 0.5;

    /// <summary>Call straight after a pass over the first batch.</summary>
    public static void Apply(Problem problem, TrainingPlan plan, EngineSession session, Tally batch, TrainerState state)
    {
        var pilot = new PilotStatistics(problem);
        var trajectory = new Trajectory(problem);
        for (int number = 0; number < Math.Min(plan.Batch, MostTraced); number++)
        {
            session.Trace(number, trajectory);
            pilot.Add(trajectory);
        }

        double cost = Positive(Math.Sqrt(batch[Total.CostSquares] / batch.Finite), 1);
        double gradient = OutputScale(problem, pilot, cost);
        if (session.Layout.Hidden > 0)
        {
            state.Scaling = new Scaling(
                [.. problem.Start.Mean.Select(mean => (float)mean)],
                [.. Enumerable.Range(0, problem.States).Select(i => (float)(1 / InputUnit(pilot, i, cost)))],
                [.. Enumerable.Repeat((float)gradient, problem.States)]);
        }

        state.ValueCoefficients[0] = double.IsFinite(batch.MeanCost) ? batch.MeanCost : 0;
        state.Rival?.ValueCoefficients[0] = state.ValueCoefficients[0];
        state.Loss = plan.Loss ?? (plan.Objective == Objective.Paper ? LossWeights.Paper : new LossWeights
        {
            A = ValueWeight / cost,
            B = GradientWeight * cost / (problem.States * gradient * gradient),
            E = 1,
            WeightDecay = 1e-9 * cost,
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
        return OutputShare * Positive(Math.Min(Positive(affordable, double.PositiveInfinity), Positive(measured, double.PositiveInfinity)), 1);
    }

    private static double Positive(double value, double otherwise) => value is > 1e-30 and < 1e30 ? value : otherwise;
}
