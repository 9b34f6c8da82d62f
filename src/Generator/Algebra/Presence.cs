namespace SafeFbsde.Generator.Algebra;

/// <summary>Finds the parameter values that switch an expression off, as e = 0 does e cos(x).</summary>
internal static class Presence
{
    /// <summary>A static value that is never negative, and is 0 only where every one of the roots is 0 at every state and time.</summary>
    public static Expr Of(Graph graph, IEnumerable<Expr> roots)
    {
        static bool IsLeaf(Expr node) => node.IsStatic || !node.Reads(Uses.Parameter);

        Expr[] all = [.. roots];
        Dictionary<Expr, Expr> found = [];
        foreach (Expr node in graph.Order(all, IsLeaf))
        {
            found[node] = node.IsZero ? node
                : !node.Reads(Uses.Parameter) || node.Op is Op.Less or Op.LessOrEqual ? graph.One
                : node.IsStatic ? Functions.Abs.Of(node)
                : node.Op switch
                {
                    Op.Negate or Op.Divide or Op.Power => found[node.A],
                    Op.Multiply => Both(found[node.A], found[node.B]),
                    Op.Add or Op.Subtract => Either(found[node.A], found[node.B]),
                    Op.Select when node.A.IsStatic => Simplify.Select(node.A, found[node.B], found[node.Operands[2]]),
                    Op.Select => Either(found[node.B], found[node.Operands[2]]),
                    _ => graph.One,
                };
        }

        return all.Select(root => found[root]).Aggregate(graph.Zero, Either);
    }

    private static Expr Both(Expr a, Expr b) => a.Is(1) ? b : b.Is(1) ? a : Functions.Min.Of(a, b);

    private static Expr Either(Expr a, Expr b) => a.Is(1) || b.IsZero ? a : b.Is(1) || a.IsZero ? b : Functions.Max.Of(a, b);
}
