namespace SafeFbsde.Generator.Algebra;

/// <summary>Evaluates expressions in double, for the checks that the compiler makes.</summary>
internal static class Numerics
{
    private const int Probes = 6;

    public static double Apply(Op op, object? payload, double[] x) => op switch
    {
        Op.Literal => ((Number)payload!).Value,
        Op.Pi => Math.PI,
        Op.Negate => -x[0],
        Op.Add => x[0] + x[1],
        Op.Subtract => x[0] - x[1],
        Op.Multiply => x[0] * x[1],
        Op.Divide => x[0] / x[1],
        Op.Power => Math.Pow(x[0], (int)payload!),
        Op.Call => ((Function)payload!).Evaluate(x[0], x.Length > 1 ? x[1] : 0),
        Op.Less => x[0] < x[1] ? 1 : 0,
        Op.LessOrEqual => x[0] <= x[1] ? 1 : 0,
        Op.Select => x[0] != 0 ? x[1] : x[2],
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };

    public static bool IsFinite(double value) => !double.IsNaN(value) && !double.IsInfinity(value);

    public static double Evaluate(Expr root, Func<Variable, double> valueOf) =>
        Evaluate(root.Graph.Order([root], node => node.IsConstant), valueOf, snapToZero: false);

    /// <summary>
    /// Whether a smooth expression is zero everywhere, though the rewrites could not show it: sin² + cos² - 1, say.
    /// An analytic function that vanishes at random points is, all but surely, zero.
    /// </summary>
    public static bool Vanishes(Expr root)
    {
        if (root.IsZero || root.HasKink)
        {
            return root.IsZero;
        }

        List<Expr> order = root.Graph.Order([root]);

        // Only a sum can cancel. A product that underflows at the probes is not zero.
        if (!order.Any(node => node.Op is Op.Add or Op.Subtract))
        {
            return false;
        }

        for (int probe = 1; probe <= Probes; probe++)
        {
            double scale = probe % 2 == 0 ? 1 : -0.5;
            if (Evaluate(order, variable => Probe(variable, probe, variable.Kind == Uses.Parameter ? 1 : scale), snapToZero: true) != 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A point in (0.1, 0.9) that looks random but is the same in every build.</summary>
    private static double Probe(Variable variable, int probe, double scale) =>
        scale * (0.1 + (0.8 * (Math.Sqrt((probe * 7919.0) + ((int)variable.Kind * 104729.0) + (variable.Index * 1299.709) + 2000) * 977 % 1)));

    private static double Evaluate(List<Expr> order, Func<Variable, double> valueOf, bool snapToZero)
    {
        Dictionary<Expr, double> values = [];
        foreach (Expr node in order)
        {
            if (node.Op == Op.Variable || (node.IsConstant && (!snapToZero || node.Operands.Length == 0)))
            {
                values[node] = node.IsConstant ? node.Value : valueOf(node.Variable);
                continue;
            }

            double[] operands = Array.ConvertAll(node.Operands, operand => values[operand]);
            double value = Apply(node.Op, node.Op == Op.Call ? node.Function : node.Op == Op.Power ? node.Exponent : null, operands);
            bool cancelled = snapToZero && node.Op is Op.Add or Op.Subtract && Math.Abs(value) < 1e-13 * Math.Abs(operands[0]);
            values[node] = cancelled ? 0 : snapToZero && value == 0 && !operands.Contains(0) && node.Op is not (Op.Add or Op.Subtract) ? double.NaN : value;
        }

        return values[order[^1]];
    }
}
