namespace SafeFbsde.Audits;

/// <summary>The single sums of a <see cref="Tally"/>. Checkpoints store each by name.</summary>
internal enum Total
{
    Trajectories,
    NonFinite,
    LimitViolations,
    BarrierViolations,
    ConstrainedSteps,
    InfeasibleSteps,
    Cost,
    CostSquares,
    Loss,
    Adjoints,
    LogAdjoint,
}

/// <summary>Where a <see cref="Tally"/> keeps each figure: the sums, then the minima, then the worst trajectory.</summary>
internal sealed class TallyLayout
{
    public TallyLayout(Problem problem)
    {
        Problem = problem;
        int limits = problem.Info.Limits.Count, constraints = problem.Info.Constraints.Count + problem.Controls;
        Length = (int)Total.LogAdjoint + 1;
        Violations = Take(limits);
        FinalSums = Take(problem.States);
        FinalSquares = Take(problem.States);
        ConflictSteps = Take(constraints);
        ResidualMoments = Take(problem.Value.Count);
        Sums = ..Length;
        Closest = Take(limits);
        FirstConflict = Take(constraints);
        NegatedLastConflict = Take(constraints);
        NegatedLargestControl = Take(1).Start.Value;
        Minima = Sums.End..Length;
        WorstScore = Take(1).Start.Value;
        WorstNumber = Take(1).Start.Value;
    }

    public Problem Problem { get; }

    public int Length { get; private set; }

    public Range Sums { get; }

    public Range Minima { get; }

    public Range Violations { get; }

    /// <summary>Of the final state less the mean start, which keeps the variance's digits.</summary>
    public Range FinalSums { get; }

    public Range FinalSquares { get; }

    /// <summary>One for each of the model's rows, then the limits of each control.</summary>
    public Range ConflictSteps { get; }

    /// <summary>The residual times each term of <see cref="StartValue"/>.</summary>
    public Range ResidualMoments { get; }

    public Range Closest { get; }

    public Range FirstConflict { get; }

    public Range NegatedLastConflict { get; }

    public int NegatedLargestControl { get; }

    public int WorstScore { get; }

    public int WorstNumber { get; }

    private Range Take(int count) => Length..(Length += count);
}
