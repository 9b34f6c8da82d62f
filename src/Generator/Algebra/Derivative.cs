namespace SafeFbsde.Generator.Algebra;

/// <summary>Reverse-mode differentiation. It visits each shared node once, so a derivative is at most a few times its function's size.</summary>
internal static class Derivative
{
    /// <summary>The derivatives that are not structurally zero, by the variables of some kinds, in rising order of index.</summary>
    public static List<(Variable By, Expr Value)> Gradient(Expr function, Uses kinds) =>
    [
        .. Pullback([(function, function.Graph.One)], kinds)
            .Select(entry => (By: entry.Leaf.Variable, Value: entry.Adjoint)).OrderBy(entry => entry.By.Kind).ThenBy(entry => entry.By.Index),
    ];

    /// <summary>Given the adjoint of each root, finds that of each variable of some kinds.</summary>
    /// <param name="seeds">The roots and their adjoints.</param>
    /// <param name="kinds">The variables to differentiate by.</param>
    /// <param name="stopAt">Nodes to treat as variables too.</param>
    public static List<(Expr Leaf, Expr Adjoint)> Pullback(
        IReadOnlyList<(Expr Root, Expr Adjoint)> seeds, Uses kinds, Func<Expr, bool>? stopAt = null)
    {
        Expr[] roots = [.. seeds.Select(seed => seed.Root).Where(root => root.Reads(kinds))];
        if (roots.Length == 0)
        {
            return [];
        }

        bool IsLeaf(Expr node) => node.Op == Op.Variable || !node.Reads(kinds) || stopAt?.Invoke(node) == true;
        Graph graph = roots[0].Graph;
        List<Expr> order = graph.Order(roots, IsLeaf);
        Liveness? liveness = order.Exists(node => node.IsKink) ? new Liveness(roots, order, IsLeaf) : null;
        Dictionary<Expr, Expr> adjoints = new(order.Count);
        void Add(Expr node, Expr share) => adjoints[node] = adjoints.TryGetValue(node, out Expr? sum) ? share + sum : share;

        foreach ((Expr root, Expr adjoint) in seeds)
        {
            Add(root, adjoint);
        }

        for (int i = order.Count - 1; i >= 0; i--)
        {
            Expr node = order[i];
            if (IsLeaf(node) || !adjoints.TryGetValue(node, out Expr? adjoint) || adjoint.IsZero)
            {
                continue;
            }

            for (int k = node.Operands.Length - 1; k >= (node.Op == Op.Select ? 1 : 0); k--)
            {
                Expr operand = node.Operands[k];
                if (operand.Reads(kinds))
                {
                    // Where an operand outlives this node, this node's share must be an exact zero, not zero times NaN.
                    Expr share = Share(node, k, adjoint);
                    Add(operand, liveness is null || (liveness.Of(node) == liveness.Of(operand) && !IsLeaf(operand))
                        ? share
                        : liveness.Where(node, share, graph.Zero));
                }
            }
        }

        return
        [
            .. order.Where(node => IsLeaf(node) && node.Reads(kinds) && adjoints.TryGetValue(node, out Expr? adjoint) && !adjoint.IsZero)
                .Select(node => (node, adjoints[node])),
        ];
    }

    /// <summary>The node's adjoint times its derivative by one operand.</summary>
    private static Expr Share(Expr node, int operand, Expr adjoint)
    {
        if (Liveness.Branch(node) is var (condition, taken))
        {
            Expr zero = node.Graph.Zero;
            return operand == taken ? Simplify.Select(condition, adjoint, zero) : Simplify.Select(condition, zero, adjoint);
        }

        return node.Op switch
        {
            Op.Negate => -adjoint,
            Op.Add => adjoint,
            Op.Subtract => operand == 0 ? adjoint : -adjoint,
            Op.Multiply => adjoint * node.Operands[1 - operand],
            Op.Divide => operand == 0 ? adjoint / node.B : -(adjoint * node / node.B),
            Op.Power => node.Exponent * adjoint * node.A.Pow(node.Exponent - 1),
            _ => Times(adjoint, node.Function.Partials!(node)[operand]),
        };
    }

    private static Expr Times(Expr adjoint, Expr partial) =>
        partial is { Op: Op.Divide } && partial.A.Is(1) ? adjoint / partial.B : adjoint * partial;
}
