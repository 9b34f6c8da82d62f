using SafeFbsde.Generator.Algebra;

namespace SafeFbsde.Generator.Emit.Tensor;

/// <summary>One value: a column of a batch, or with no batch a constant.</summary>
internal sealed record BatchMember(Expr Node, Batch? Batch = null, int Column = 0);

/// <summary>A run of a sum's operands that have one sign and lie in one batch.</summary>
internal readonly record struct SumRun(bool IsNegative, int Length);

/// <summary>Values of one shape, such as a family's. They are the columns of one tensor, and one operation computes them all.</summary>
/// <param name="id">Its place in the order of computing.</param>
/// <param name="sample">A node with the operation, or a variable of the family.</param>
/// <param name="runs">For a sum, how its operands fall into runs; otherwise null.</param>
internal sealed class Batch(int id, Expr sample, SumRun[]? runs = null)
{
    public int Id { get; } = id;

    public Expr Sample { get; } = sample;

    public SumRun[]? Runs { get; } = runs;

    /// <summary>Each column's operands. Those at one position are all constants, or all in one batch.</summary>
    public List<BatchMember[]> Columns { get; } = [];

    public BatchMember Add(Expr node, params BatchMember[] operands)
    {
        Columns.Add(operands);
        return new BatchMember(node, this, Columns.Count - 1);
    }
}
