namespace SafeFbsde;

/// <summary>What was measured of one limit.</summary>
public sealed record LimitAudit
{
    internal LimitAudit(string name, long violations, double closest) => (Name, Violations, Closest) = (name, violations, closest);

    /// <summary>The name of the limit.</summary>
    public string Name { get; }

    /// <summary>The trajectories that broke it.</summary>
    public long Violations { get; }

    /// <summary>The least distance inside it, in the units of its expression; negative when it was broken.</summary>
    public double Closest { get; }
}

/// <summary>One state at the end of the horizon, over the trajectories that stayed finite.</summary>
public sealed record StateAudit
{
    internal StateAudit(double mean, double std) => (Mean, Std) = (mean, std);

    /// <summary>The mean.</summary>
    public double Mean { get; }

    /// <summary>The standard deviation.</summary>
    public double Std { get; }
}

/// <summary>A row, or the limits of a control, that took part in infeasible steps.</summary>
public sealed record ConflictAudit
{
    internal ConflictAudit(string name, long steps, double firstTime, double lastTime) =>
        (Name, Steps, FirstTime, LastTime) = (name, steps, firstTime, lastTime);

    /// <summary>The name of the row, or such as <c>limits of u</c>.</summary>
    public string Name { get; }

    /// <summary>The infeasible steps that it took part in, over all trajectories.</summary>
    public long Steps { get; }

    /// <summary>The earliest time t at which it did.</summary>
    public double FirstTime { get; }

    /// <summary>The latest time t at which it did.</summary>
    public double LastTime { get; }
}
