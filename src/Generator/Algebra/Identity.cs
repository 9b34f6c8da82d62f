namespace SafeFbsde.Generator.Algebra;

/// <summary>
/// Tells whether an expression is zero everywhere, though the rewrites could not show it: sin² + cos² - 1, say. An analytic function
/// that vanishes at random points is, all but surely, zero. A wrong yes would drop a term from a row, so any doubt is a no.
/// </summary>
internal static class Identity
{
    private const double Cancelled = 1e-13, Nudge = 1e-4, FaintestTrace = 1e-7;

    /// <summary>So many variables are tried with every choice of signs. Any others get signs that look random.</summary>
    private const int SignedVariables = 5;

    private static readonly double[] Near = [-0.5, 1, -0.5, 1, -0.5, 1];

    /// <summary>These find an expression that is zero only on one piece, as sqrt((x - 5)^2) + x - 5 is.</summary>
    private static readonly double[] Far = [10, -10, 300, -300, 1e5, -1e5];

    public static bool Vanishes(Expr root)
    {
        if (root.IsZero || root.HasKink)
        {
            return root.IsZero;
        }

        // Only a sum can cancel, and a test of parameters may come out either way at run time.
        List<Expr> order = root.Graph.Order([root]);
        if (!order.Exists(node => node.Op is Op.Add or Op.Subtract) || order.Exists(node => node.IsKink && !node.IsConstant))
        {
            return false;
        }

        int probe = 0;
        return Array.TrueForAll(Near, scale => At(order, ++probe, scale) == 0) &&
            Array.TrueForAll(Far, scale => !(Math.Abs(At(order, ++probe, scale)) > 0)) &&
            (!order.Exists(node => node.Op == Op.Call && !node.IsConstant) || VanishesInEveryOrthant(order, probe));
    }

    /// <summary>A function can hide a corner: sqrt((x y)^2) - x y is zero wherever x and y have one sign.</summary>
    private static bool VanishesInEveryOrthant(List<Expr> order, int probe)
    {
        var ranks = order.Where(node => node.Op == Op.Variable).Select((node, rank) => (node.Variable, rank))
            .ToDictionary(entry => entry.Variable, entry => entry.rank);
        for (int orthant = 0; orthant < 1 << Math.Min(ranks.Count, SignedVariables); orthant++)
        {
            bool IsNegative(Variable variable) =>
                ranks[variable] < SignedVariables ? ((orthant >> ranks[variable]) & 1) == 1 : Scatter(variable, probe + 1000) < 0.5;
            foreach (double scale in (double[])[2, 300])
            {
                if (Math.Abs(At(order, ++probe, scale, IsNegative)) > 0)
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>The value at one point, with sums that cancel set to zero; NaN where rounding may have hidden something.</summary>
    private static double At(List<Expr> order, int probe, double scale, Func<Variable, bool>? isNegative = null)
    {
        order[0].Graph.Spend(4 * order.Count);
        Dictionary<Expr, Sample> samples = new(order.Count);
        foreach (Expr node in order)
        {
            samples[node] = node.Operands.Length > 0
                ? Apply(node, Array.ConvertAll(node.Operands, operand => samples[operand]))
                : node.IsConstant ? new Sample(node.Value, 1)
                : new Sample(Probe(node.Variable, probe, isNegative?.Invoke(node.Variable) == true ? -scale : scale), 1);
        }

        return samples[order[^1]].Value;
    }

    private static Sample Apply(Expr node, Sample[] operands)
    {
        double[] x = Array.ConvertAll(operands, operand => operand.Value);
        double value = Doubles.Apply(node.Op, node.Payload, x), trace = 1;
        if (node.Op is Op.Add or Op.Subtract && Math.Abs(value) < Cancelled * Math.Abs(x[0]))
        {
            // 1 - tanh(50)^2 cancels too, but only because the 50 left no trace in the digits.
            return new Sample(Math.Min(operands[0].Trace, operands[1].Trace) >= FaintestTrace ? 0 : double.NaN, 1);
        }

        if (value == 0)
        {
            bool underflowed = !x.Contains(0);
            return new Sample(underflowed ? double.NaN : 0, 1);
        }

        for (int k = 0; k < x.Length; k++)
        {
            if (x[k] != 0)
            {
                x[k] *= 1 + Nudge;
                trace = Math.Min(trace, operands[k].Trace * Math.Abs((Doubles.Apply(node.Op, node.Payload, x) / value) - 1) / Nudge);
                x[k] = operands[k].Value;
            }
        }

        return new Sample(value, trace);
    }

    /// <summary>A point that looks random but is the same in every build. Near the origin, parameters are positive, as most must be.</summary>
    private static double Probe(Variable variable, int probe, double scale) =>
        (variable.Kind == Uses.Parameter && Math.Abs(scale) <= 1 ? 1 : scale) * (0.1 + (0.8 * Scatter(variable, probe)));

    private static double Scatter(Variable variable, int probe) =>
        Math.Sqrt((probe * 7919.0) + ((int)variable.Kind * 104729.0) + (variable.Index * 1299.709) + 2000) * 977 % 1;

    /// <param name="Value">A node's value.</param>
    /// <param name="Trace">The least relative effect on it of a relative change in anything that went into it.</param>
    private readonly record struct Sample(double Value, double Trace);
}
