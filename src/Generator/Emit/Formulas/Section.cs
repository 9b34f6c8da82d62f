using SafeFbsde.Generator.Algebra;

namespace SafeFbsde.Generator.Emit.Formulas;

/// <summary>The left side of a formula.</summary>
/// <param name="Text">In plain text.</param>
/// <param name="Latex">In LaTeX; null to typeset <paramref name="Text"/> as a name.</param>
/// <param name="Subscripts">The names of the row and column.</param>
internal sealed record Label(string Text, string? Latex, params string[] Subscripts);

/// <param name="Label">The left side.</param>
/// <param name="Value">The right side.</param>
/// <param name="Alias">The name by which the formulas beside it show its value, if any.</param>
internal sealed record Formula(Label Label, Expr Value, string? Alias = null);

/// <summary>Formulas under a heading, and sentences after them.</summary>
internal sealed record Section(string Title, IReadOnlyList<Formula> Formulas, IReadOnlyList<string> Notes);
