using SafeFbsde.Generator.Algebra;

namespace SafeFbsde.Generator.Scheduling;

/// <summary>The static values that a model's kernels read. They are computed once for each set of parameter values.</summary>
internal sealed class Coefficients
{
    private readonly Dictionary<Expr, int> _indices = [];
    private readonly List<Expr> _values = [];

    public int Count => _values.Count;

    public IReadOnlyList<Expr> Values => _values;

    public int IndexOf(Expr value)
    {
        if (!_indices.TryGetValue(value, out int index))
        {
            _indices[value] = index = _values.Count;
            _values.Add(value);
        }

        return index;
    }

    /// <summary>The function from the parameters <c>p</c> to the coefficients. Ask once every other kernel is scheduled.</summary>
    public Schedule Schedule(Graph graph) =>
        new Scheduler(graph, coefficients: null).Forward(ModelKernels.Vector("Compute", ["p"], Slot.Coefficients, _values));
}
