using SafeFbsde.Generator.Algebra;
using SafeFbsde.Generator.Binding;

namespace SafeFbsde.Generator.Calculus;

/// <summary>One row C u &lt;= d, with C = -Lg h.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Limit">The statement that it comes from.</param>
/// <param name="Barrier">The terms of h.</param>
/// <param name="Gamma">The rate at which h may fall.</param>
/// <param name="D">The right side.</param>
/// <param name="Chain">Null for a <c>barrier</c>.</param>
internal sealed record Row(string Name, Limit Limit, ItoTerms Barrier, Expr Gamma, Expr D, Chain? Chain)
{
    public IEnumerable<Entry> C => Barrier.Lgh.Select(entry => entry with { Value = -entry.Value });
}

/// <summary>How a <c>keep</c> got from a limit to its barrier.</summary>
/// <param name="Stages">From the limit's slack to h.</param>
/// <param name="Rate">The rate at which each stage but the last may fall.</param>
/// <param name="Z">The margin in standard deviations.</param>
/// <param name="Margin">How far inside the last stage the next step's mean is held.</param>
internal sealed record Chain(IReadOnlyList<ItoTerms> Stages, Expr Rate, Expr Z, Expr Margin)
{
    public bool HasEarlyNoise => Stages.Take(Stages.Count - 1).Any(stage => stage.Spread.Count > 0);

    public bool IsAffine => Stages.All(stage => stage.IsAffine);
}
