namespace SafeFbsde;

/// <summary>What the risk of one <c>keep</c> statement means.</summary>
/// <param name="name">The name of the statement.</param>
/// <param name="riskIsBound">Whether the risk is a bound for the discrete system, or only an approximation.</param>
/// <param name="explanation">The conditions of the bound, or the reason that there is none.</param>
public sealed class KeepInfo(string name, bool riskIsBound, string explanation)
{
    /// <summary>The name of the statement.</summary>
    public string Name { get; } = name;

    /// <summary>Whether the risk is a bound for the discrete system, under the conditions in <see cref="Explanation"/>.</summary>
    public bool RiskIsBound { get; } = riskIsBound;

    /// <summary>The conditions of the bound, or the reason that there is none.</summary>
    public string Explanation { get; } = explanation;
}
