namespace SafeFbsde.Audits;

/// <summary>One trajectory. An engine gives the required members, and <see cref="LaneAudit"/> the rest.</summary>
internal readonly ref struct Outcome
{
    public int Number { get; init; }

    /// <summary>When false, only what was seen while it lasted counts: limits, barriers, controls and steps.</summary>
    public required bool IsFinite { get; init; }

    public required ReadOnlySpan<double> Start { get; init; }

    public required ReadOnlySpan<double> FinalState { get; init; }

    /// <summary>The least slack of each limit, over steps 0 to N.</summary>
    public ReadOnlySpan<double> Closest { get; init; }

    /// <summary>The least h of any row, over steps 0 to N; infinite when there is no row.</summary>
    public double LowestBarrier { get; init; }

    public double LargestControl { get; init; }

    public int ConstrainedSteps { get; init; }

    public int InfeasibleSteps { get; init; }

    /// <summary>Running cost plus terminal cost.</summary>
    public required double Cost { get; init; }

    /// <summary>V_N - phi.</summary>
    public required double Residual { get; init; }

    public required double Loss { get; init; }

    /// <summary>The greatest length of dL/dx, after clipping, over steps 1 to N; 0 without a backward sweep.</summary>
    public required double LargestAdjoint { get; init; }
}
