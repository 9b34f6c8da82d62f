using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>
/// A shortcut for samples with a few independent active rows. It solves as if the violated rows were active, exchanges those that
/// were wrong, and repeats. That can cycle, so a sample counts as solved only if it meets the KKT conditions.
/// </summary>
internal static class Exchange
{
    private const int MostRows = 8, MostRounds = 5;

    /// <summary>The rows have unit length, so an entry this large in the inverse of their Gram matrix means that they are nearly dependent.</summary>
    private const double Dependent = 1e3;

    /// <returns>The point, and the samples for which it is not the optimum, [batch, 1].</returns>
    public static (KktPoint Point, Tensor Unsolved) Solve(QpBatch qp)
    {
        var (excess, rows) = qp.Excess(qp.Free).topk((int)Math.Min(qp.Rows, MostRows), dim: 2);
        var rowsOfMatrix = rows.mT.expand(-1, -1, qp.Cost.Controls);
        var a = qp.A.gather(1, rowsOfMatrix);
        var directions = a.matmul(qp.Cost.Inverse);
        var gram = directions.bmm(a.mT);
        var identity = eye(rows.shape[2], dtype: ScalarType.Float64, device: a.device);
        var next = excess.Above(0);
        Tensor working, inverse, multipliers;
        var round = 0;
        do
        {
            working = next;
            var pairs = working.mT.logical_and(working);
            inverse = linalg.solve_ex(where(pairs, gram, identity), identity.mul(pairs)).result;
            multipliers = excess.bmm(inverse);
            next = where(working, multipliers, excess.sub(multipliers.bmm(gram))).Above(0);
        }
        while (++round < MostRounds && next.ne(working).any().item<bool>());

        var byLimit = inverse.bmm(directions);
        var point = new KktPoint(
            qp.Free.sub(multipliers.bmm(directions)),
            zeros_like(qp.B).scatter_(2, rows, multipliers),
            qp.Cost.Inverse.sub(directions.mT.bmm(byLimit)),
            zeros_like(qp.A).scatter_(1, rowsOfMatrix, byLimit));

        var tolerance = qp.B.abs().Plus(excess.narrow(2, 0, 1)).Times(QpBatch.Rounding);
        var solved = qp.Excess(point.Control).le(tolerance).all(2)
            .logical_and(next.eq(working).all(2))
            .logical_and(inverse.abs().amax([2]).Below(Dependent).all(1, keepdim: true));
        return (point, solved.logical_not());
    }
}
