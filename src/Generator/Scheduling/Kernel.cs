using SafeFbsde.Generator.Algebra;

namespace SafeFbsde.Generator.Scheduling;

/// <summary>Writes a value to an entry of an argument, or adds it.</summary>
internal sealed record Assignment(string Array, int Index, Expr Value, bool Adds = false);

/// <summary>Assignments that belong together, such as those of one row. Units of the same shape become one loop.</summary>
/// <param name="Assignments">What to write.</param>
/// <param name="Row">The row of the QP, where an adjoint may skip the unit when that row is not active.</param>
internal sealed record Unit(IReadOnlyList<Assignment> Assignments, int? Row = null);

/// <summary>An argument that a kernel writes, and its length. Entries that no unit writes are zero.</summary>
internal sealed record Output(string Array, int Length);

/// <summary>One generated function, before any back end is chosen.</summary>
/// <param name="Name">The method of the runtime's Terms or ScalarTerms.</param>
/// <param name="Inputs">The arguments that it reads, in order. <c>t</c> and <c>dt</c> are single values.</param>
/// <param name="Outputs">The arguments that it writes, in order.</param>
/// <param name="Units">What it computes.</param>
internal sealed record Kernel(string Name, IReadOnlyList<string> Inputs, IReadOnlyList<Output> Outputs, IReadOnlyList<Unit> Units);
