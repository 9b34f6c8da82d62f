namespace SafeFbsde;

/// <summary>One row of C u &lt;= d.</summary>
/// <param name="name">The name, such as <c>avoid[1,2]</c>.</param>
/// <param name="controls">The indices of the controls whose entry of C is not always zero, in rising order.</param>
/// <param name="stages">The length of the chain that a <c>keep</c> derived, or 0 for a <c>barrier</c>.</param>
public sealed class ConstraintInfo(string name, IReadOnlyList<int> controls, int stages = 0)
{
    /// <summary>The name, such as <c>avoid[1,2]</c>.</summary>
    public string Name { get; } = name;

    /// <summary>The indices of the controls whose entry of C is not always zero, in rising order.</summary>
    public IReadOnlyList<int> Controls { get; } = controls;

    /// <summary>The length of the chain that a <c>keep</c> derived (its relative degree), or 0 for a <c>barrier</c>.</summary>
    public int Stages { get; } = stages;

    /// <summary>The indices of the parameters whose values could make C zero at every state.</summary>
    public IReadOnlyList<int> GainParameters { get; init; } = [];
}
