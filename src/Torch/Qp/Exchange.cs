using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>
/// The fast path, an active-set exchange. It solves as if the violated rows were active, exchanges those that were wrong, and
/// repeats. That can cycle, so a sample counts as solved only if it meets the KKT conditions.
/// </summary>
internal static class Exchange
{
    private const int MostRows = 8, MostRounds = 8;

    /// <summary>With this on the diagonal, dependent rows get huge multipliers whose signs say which must leave.</summary>
    private const double Regularisation = 1e-9;

    /// <summary>The rows have unit length, so an entry this large in the inverse of their Gram matrix means that they are nearly dependent.</summary>
    private const double Dependent = 1e3;

    /// <summary>An excess under this share of the problem's size is rounding.</summary>
    private const double Rounding = 1e-13;

    /// <returns>The point; which samples have an active row; and the indices of those for which it is not the optimum.</returns>
    public static (KktPoint Point, Tensor Constrained, Tensor Unsolved) Solve(QpBatch qp)
    {
        // The first round takes only the most violated row. That is a projection, needs no factorisation, and settles most samples.
        var excess = qp.Excess(qp.Free);
        var (distance, worst) = excess.max(2, keepdim: true);
        var constrained = distance.Above(0);
        var chosen = zeros_like(excess).scatter_(2, worst, constrained.to_type(ScalarType.Float64));
        var direction = chosen.bmm(qp.A).matmul(qp.Cost.Inverse);
        var control = qp.Free.MinusProduct(distance, direction);
        var point = new KktPoint(
            control, chosen.mul(distance), qp.Cost.Inverse.MinusProduct(direction.mT, direction), chosen.mT.mul(direction));

        // One control has no second independent row to try.
        var unsolved = Feasible(qp, control, distance.AtLeast(0)).logical_not().view(-1).nonzero().squeeze(1);
        return (point, constrained, qp.Cost.Controls > 1 ? point.Retry(qp, unsolved, LaterRounds) : unsolved);
    }

    private static Tensor Feasible(QpBatch qp, Tensor control, Tensor distance) =>
        qp.Excess(control).le(qp.B.abs().Plus(distance).Times(Rounding)).all(2);

    private static (KktPoint Point, Tensor Unsolved) LaterRounds(QpBatch qp)
    {
        var (excess, rows) = qp.Excess(qp.Free).topk((int)Math.Min(qp.Rows, MostRows), dim: 2);
        var rowsOfMatrix = rows.mT.expand(-1, -1, qp.Cost.Controls);
        var a = qp.A.gather(1, rowsOfMatrix);
        var directions = a.matmul(qp.Cost.Inverse);
        var gram = directions.bmm(a.mT);
        var identity = eye(rows.shape[2], dtype: ScalarType.Float64, device: a.device);
        var working = Search(gram.Plus(identity, Regularisation), identity, excess);
        var pairs = working.mT.logical_and(working);
        var inverse = linalg.solve_ex(where(pairs, gram, identity), identity.mul(pairs)).result;
        var multipliers = excess.bmm(inverse);
        var byLimit = inverse.bmm(directions);
        var point = new KktPoint(
            qp.Free.sub(multipliers.bmm(directions)),
            zeros_like(qp.B).scatter_(2, rows, multipliers),
            qp.Cost.Inverse.sub(directions.mT.bmm(byLimit)),
            zeros_like(qp.A).scatter_(1, rowsOfMatrix, byLimit));

        var solved = Feasible(qp, point.Control, excess.narrow(2, 0, 1))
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
