namespace SafeFbsde;

/// <summary>What one training iteration measured on its batch, before its update.</summary>
public readonly record struct IterationReport
{
    /// <summary>The number of iterations done, this one included.</summary>
    public int Iteration { get; internal init; }

    /// <summary>The number of iterations in the whole run.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The mean loss of the trajectories that stayed finite, without weight decay.</summary>
    public double Loss { get; internal init; }

    /// <summary>Their mean cost.</summary>
    public double Cost { get; internal init; }

    /// <summary>V(x0, 0), averaged over the starts.</summary>
    public double Value0 { get; internal init; }

    /// <summary>The trajectories that broke a limit.</summary>
    public int LimitViolations { get; internal init; }

    /// <summary>The trajectories in which some h was negative.</summary>
    public int BarrierViolations { get; internal init; }

    /// <summary>The trajectories that stopped being finite.</summary>
    public int NonFinite { get; internal init; }

    /// <summary>The steps at which no control met every constraint.</summary>
    public long InfeasibleSteps { get; internal init; }

    /// <summary>The trajectories that broke a limit in all the iterations so far.</summary>
    public long TotalLimitViolations { get; internal init; }

    /// <summary>The time that the whole iteration took.</summary>
    public double Milliseconds { get; internal init; }
}
