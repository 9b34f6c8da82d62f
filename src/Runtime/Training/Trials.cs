namespace SafeFbsde.Training;

/// <summary>
/// A long run starts twice from the same weights, boldly and then carefully, and goes on with the better. The first updates choose
/// the route, and no one pace suits all problems: momentum carries a car past a poor gap, but can also spin it into a loop.
/// </summary>
internal static class Trials
{
    public const int Length = 100;

    /// <summary>A shorter run could not spare the iterations.</summary>
    private const int ShortestRun = 10 * Length;

    private const int Judged = 10;

    /// <summary>The careful start must win by this share of its loss, since a bold one that lags a little usually catches up.</summary>
    private const double Lead = 0.25;

    public static bool AreHeld(int iterations) => iterations >= ShortestRun;

    /// <summary>Whether the next iteration belongs to the second trial.</summary>
    public static bool IsCareful(TrainerState state) => state.Rival is not null && state.Iteration is >= Length and < 2 * Length;

    /// <summary>Adam's step and momentum for the next update.</summary>
    public static (double Step, double Momentum) Pace(TrainerState state, TrainingPlan plan)
    {
        double rate = plan.LearningRate * plan.Decay(state.Iteration);

        // With one start only, the paper's loss does far better from a careful one, and the cost does not.
        double ramp = IsCareful(state) ? Length : state.Rival is null && plan.Objective == Objective.Paper ? plan.Iterations / 10.0 : 0;
        if (ramp == 0)
        {
            return (rate / (1 - Math.Pow(Adam.UsualMomentum, state.Updates + 1)), Adam.UsualMomentum);
        }

        // Momentum that starts from zero leaves the gradient's mean with no bias to correct.
        return (rate * Math.Min(1, 2.0 * (state.Updates + 1) / ramp), Adam.UsualMomentum * Math.Min(1, state.Updates / ramp));
    }

    /// <summary>Call after each iteration has been counted.</summary>
    public static void Judge(TrainerState state, in IterationReport report)
    {
        if (state.Rival is not { } rival || state.Iteration > 2 * Length)
        {
            return;
        }

        if ((state.Iteration - 1) % Length >= Length - Judged)
        {
            state.TrialLoss += state.FailedIterations == 0 && double.IsFinite(report.Loss) ? report.Loss : double.PositiveInfinity;
        }

        if (state.Iteration == Length || (state.Iteration == 2 * Length && rival.TrialLoss <= state.TrialLoss + (Lead * Math.Abs(state.TrialLoss))))
        {
            state.Swap(rival);
            state.FailedIterations = 0;
        }
    }
}
