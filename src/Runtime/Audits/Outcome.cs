namespace SafeFbsde.Audits;

/// <summary>What an engine reports of one trajectory.</summary>
internal readonly ref struct Outcome
{
    public required int Number { get; init; }

    /// <summary>When false, only what was seen while it lasted counts: limits, barriers, controls and steps.</summary>
    public required bool IsFinite { get; init; }

    public required ReadOnlySpan<double> Start { get; init; }

    public required ReadOnlySpan<double> FinalState { get; init; }

    /// <summary>The least slack of each limit, over steps 0 to N.</summary>
    public required ReadOnlySpan<double> Closest { get; init; }

    /// <summary>The least h of any row, over steps 0 to N; infinite when there is no row.</summary>
    public required double LowestBarrier { get; init; }

    public required double LargestControl { get; init; }

    public required int ConstrainedSteps { get; init; }

    public required int InfeasibleSteps { get; init; }

    /// <summary>Running cost plus terminal cost.</summary>
    public required double Cost { get; init; }

    /// <summary>V_N - phi.</summary>
    public required double Residual { get; init; }

    public required double Loss { get; init; }

    /// <summary>The greatest length of dL/dx, after clipping, over steps 1 to N; 0 without a backward sweep.</summary>
    public required double LargestAdjoint { get; init; }
}
