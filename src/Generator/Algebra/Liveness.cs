namespace SafeFbsde.Generator.Algebra;

/// <summary>
/// For each node, an indicator that is 1 where some root depends on its value, and 0 where it lies only in branches not
/// taken. There it may be NaN, and multiplying by a zero adjoint would not hide that.
/// </summary>
internal sealed class Liveness
{
    private readonly Graph _graph;
    private readonly Dictionary<Expr, Expr> _live = [];

    /// <param name="roots">What is always needed.</param>
    /// <param name="order">The nodes under them, from <see cref="Graph.Order"/>.</param>
    /// <param name="isLeaf">As given to <see cref="Graph.Order"/>.</param>
    public Liveness(IReadOnlyList<Expr> roots, List<Expr> order, Func<Expr, bool> isLeaf)
    {
        _graph = roots[0].Graph;
        foreach (Expr root in roots)
        {
            _live[root] = _graph.One;
        }

        for (int i = order.Count - 1; i >= 0; i--)
        {
            Expr node = order[i];
            if (!_live.ContainsKey(node) || isLeaf(node))
            {
                continue;
            }

            // No derivative passes through a condition.
            for (int k = node.Op == Op.Select ? 1 : 0; k < node.Operands.Length; k++)
            {
                Expr edge = Edge(node, k);
                _live[node.Operands[k]] = _live.TryGetValue(node.Operands[k], out Expr? other) ? Either(other, edge) : edge;
            }
        }
    }

    /// <summary>The test of an <c>if</c>, min or max, and the operand that is taken when it holds.</summary>
    public static (Expr Condition, int Taken)? Branch(Expr node) =>
        node.Op == Op.Select ? (node.A, 1)
        : node.Op != Op.Call ? null
        : node.Function == Functions.Min ? (Simplify.LessOrEqual(node.A, node.B), 0)
        : node.Function == Functions.Max ? (Simplify.LessOrEqual(node.B, node.A), 0)
        : null;

    /// <summary>The indicator of a node; 0 for one that only conditions read.</summary>
    public Expr Of(Expr node) => _live.TryGetValue(node, out Expr? live) ? live : _graph.Zero;

    /// <summary><paramref name="value"/> where the node is live, and <paramref name="otherwise"/> elsewhere.</summary>
    public Expr Where(Expr node, Expr value, Expr otherwise) => Simplify.Select(Simplify.Less(_graph.Zero, Of(node)), value, otherwise);

    private Expr Edge(Expr node, int operand) => Branch(node) is not var (condition, taken) ? _live[node]
        : operand == taken ? Simplify.Select(condition, _live[node], _graph.Zero)
        : Simplify.Select(condition, _graph.Zero, _live[node]);

    private static Expr Either(Expr a, Expr b)
    {
        if (a == b || a.Is(1) || b.IsZero)
        {
            return a;
        }

        if (b.Is(1) || a.IsZero)
        {
            return b;
        }

        bool opposite = a.Op == Op.Select && b.Op == Op.Select && a.A == b.A && a.B == b.Operands[2] && a.Operands[2] == b.B &&
            (a.B.IsZero || b.B.IsZero);
        return opposite ? (a.B.IsZero ? b.B : a.B) : Functions.Max.Of(a, b);
    }
}
