namespace SafeFbsde;

/// <summary>What the risk of one <c>keep</c> statement means.</summary>
/// <param name="name">The name of the statement.</param>
/// <param name="riskIsBound">Whether the risk is a bound for the discrete system, or only an approximation.</param>
/// <param name="explanation">The conditions of the bound, or the reason that there is none.</param>
public sealed class KeepInfo(string name, bool riskIsBound, string explanation)
{
    /// <summary>The name of the statement.</summary>
    public string Name { get; } = name;

    /// <summary>
    /// Whether the risk is a bound for the discrete system at the default parameter values, under the conditions in
    /// <see cref="Explanation"/>.
    /// </summary>
    public bool RiskIsBound { get; } = riskIsBound;

    /// <summary>The conditions of the bound, or the reason that there is none.</summary>
    public string Explanation { get; } = explanation;

    /// <summary>
    /// Whether every row has one affine stage with no noise, whose rate depends only on the parameters and the control. Then h is
    /// linear in time while the control is held, so a limit that holds at two steps holds between them.
    /// </summary>
    public bool HoldsBetweenSteps { get; init; }
}
