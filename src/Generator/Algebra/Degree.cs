namespace SafeFbsde.Generator.Algebra;

/// <summary>The degree of an expression as a polynomial in some variables, as it is written.</summary>
internal static class Degree
{
    public const int NotPolynomial = 1000;

    public static int In(Expr root, Uses kinds)
    {
        List<Expr> order = root.Graph.Order([root], node => !node.Reads(kinds));
        Dictionary<Expr, int> degrees = new(order.Count);
        foreach (Expr node in order)
        {
            degrees[node] = !node.Reads(kinds) ? 0 : Math.Min(NotPolynomial, node.Op switch
            {
                Op.Variable => 1,
                Op.Negate => degrees[node.A],
                Op.Add or Op.Subtract => Math.Max(degrees[node.A], degrees[node.B]),
                Op.Multiply => degrees[node.A] + degrees[node.B],
                Op.Divide when degrees[node.B] == 0 => degrees[node.A],
                Op.Power => degrees[node.A] * node.Exponent,
                Op.Select when degrees[node.A] == 0 => Math.Max(degrees[node.B], degrees[node.Operands[2]]),
                _ => NotPolynomial,
            });
        }

        return degrees[root];
    }
}
