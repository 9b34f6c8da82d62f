using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>
/// A shortcut for samples with a few independent active rows. It solves as if the violated rows were active, exchanges those that
/// were wrong, and repeats. That can cycle, so a sample counts as solved only if it meets the KKT conditions.
/// </summary>
internal static class Exchange
{
    private const int MostRows = 8, MostRounds = 8;

    /// <summary>With this on the diagonal, dependent rows get huge multipliers whose signs say which must leave.</summary>
    private const double Give = 1e-9;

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
        var working = Search(gram.Plus(identity, Give), identity, excess);
        var pairs = working.mT.logical_and(working);
        var inverse = linalg.solve_ex(where(pairs, gram, identity), identity.mul(pairs)).result;
        var multipliers = excess.bmm(inverse);
        var byLimit = inverse.bmm(directions);
        var point = new KktPoint(
            qp.Free.sub(multipliers.bmm(directions)),
            zeros_like(qp.B).scatter_(2, rows, multipliers),
            qp.Cost.Inverse.sub(directions.mT.bmm(byLimit)),
            zeros_like(qp.A).scatter_(1, rowsOfMatrix, byLimit));

        var tolerance = qp.B.abs().Plus(excess.narrow(2, 0, 1)).Times(QpBatch.Rounding);
        var solved = qp.Excess(point.Control).le(tolerance).all(2)
            .logical_and(multipliers.NotBelow(0).all(2))
            .logical_and(inverse.abs().amax([2]).Below(Dependent).all(1, keepdim: true));
        return (point, solved.logical_not());
    }

    private static Tensor Search(Tensor gram, Tensor identity, Tensor excess)
    {
        var working = excess.Above(0);
        for (var round = 0; round < MostRounds; round++)
        {
            var multipliers = linalg.solve_ex(where(working.mT.logical_and(working), gram, identity), excess.mul(working).mT).result.mT;
            var next = where(working, multipliers, excess.sub(multipliers.bmm(gram))).Above(0);
            if (next.eq(working).all().item<bool>())
            {
                break;
            }

            working = next;
        }

        return working;
    }
}
