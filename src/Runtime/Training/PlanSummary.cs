namespace SafeFbsde;

/// <summary>The planner's answer to the noise-free problem from the mean start: a local optimum, to compare the policy with.</summary>
public sealed class PlanSummary
{
    internal PlanSummary()
    {
    }

    /// <summary>Its cost.</summary>
    public double Cost { get; internal init; }

    /// <summary>Whether the filter would let all its controls pass, so that it keeps the limits.</summary>
    public bool Feasible { get; internal init; }

    /// <summary>
    /// Its cost plus what the noise and the spread of the starts add, if the problem were linear and quadratic about the plan and had
    /// no limits. It is NaN where that has no finite answer.
    /// </summary>
    public double ExpectedCost { get; internal init; }

    /// <summary>
    /// Whether the policy corrects a plan: this one, or another that did better under noise. If not, a policy with no plan was
    /// measured to do better.
    /// </summary>
    public bool Followed { get; internal init; }

    /// <summary>Its states and controls, on the report's grid of times.</summary>
    internal float[] Path { get; init; } = [];
}
