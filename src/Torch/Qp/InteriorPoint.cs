using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>
/// The paper's Algorithm 2: Mehrotra's predictor-corrector method on A w + s = b - A u0, s &gt;= 0, for the move w from the
/// unconstrained optimum u0. It runs until it has told active rows from inactive ones; <see cref="Polish"/> does the rest.
/// </summary>
internal static class InteriorPoint
{
    private const int MaxIterations = 12;

    /// <summary>The share of the way to the boundary of s, lambda &gt;= 0 that a step may go.</summary>
    private const double StepShare = 0.99;

    /// <summary>Rows farther than this many times the worst violation are drawn in, to keep the start well centred.</summary>
    private const double Farthest = 1e4;

    /// <summary>Positive multipliers for the rows that look active, and zero for the others.</summary>
    public static Tensor GuessMultipliers(QpBatch qp)
    {
        var excess = qp.Excess(qp.Free);
        var unit = excess.amax([2], keepdim: true);
        var room = excess.div(unit).neg().AtMost(Farthest).Filled(qp.Weight.EqualTo(0), Farthest);
        var slack = room.AtLeast(1);
        var point = new Iterate(zeros_like(qp.Free), slack, slack.reciprocal());
        var guess = zeros_like(slack);
        var active = excess.Above(0);
        var settled = zeros_like(unit, ScalarType.Bool);

        for (var iteration = 0; iteration < MaxIterations && !settled.all().item<bool>(); iteration++)
        {
            point = Step(qp, room, point);
            var looksActive = point.Lambda.gt(point.Slack);

            // A sample's guess is frozen once it repeats, so it does not depend on how long the others take.
            guess = where(settled, guess, point.Lambda.mul(looksActive));
            var repeated = looksActive.eq(active).all(2, keepdim: true).logical_and(looksActive.any(2, keepdim: true));
            settled = settled.logical_or(repeated);
            active = looksActive;
        }

        return Strongest(guess.mul(unit).nan_to_num(0, 0, 0), qp.Cost.Controls + 1);
    }

    private static Iterate Step(QpBatch qp, Tensor room, Iterate at)
    {
        using var scope = NewDisposeScope();
        var (move, slack, lambda) = at;
        var columns = qp.A.mT;
        var ratio = lambda.div(slack);

        // Solved twice rather than inverted: TorchSharp 0.107's inv_ex returns a Cholesky factor.
        var normal = columns.mul(ratio).bmm(qp.A).Plus(qp.Cost.Matrix);
        var gradient = move.matmul(qp.Cost.Matrix);
        var residual = room.sub(slack).sub(move.bmm(columns));
        var pull = ratio.mul(residual);

        // Newton's direction toward lambda s = target, with s and lambda eliminated. The argument is target/s.
        Iterate Direction(Tensor centring)
        {
            var dMove = linalg.solve_ex(normal, pull.sub(centring).bmm(qp.A).sub(gradient).mT).result.mT;
            var dSlack = residual.sub(dMove.bmm(columns));
            return new(dMove, dSlack, centring.sub(lambda).MinusProduct(ratio, dSlack));
        }

        Tensor StepSize(Iterate direction) => direction.Slack.div(slack).minimum(direction.Lambda.div(lambda))
            .amin([2], keepdim: true).Times(-1 / StepShare).AtLeast(1).reciprocal();

        var affine = Direction(zeros_like(slack));
        var reach = StepSize(affine);
        var gap = slack.mul(lambda).mean([2], keepdim: true);
        var affineGap = slack.PlusProduct(reach, affine.Slack).mul(lambda.PlusProduct(reach, affine.Lambda))
            .mean([2], keepdim: true);
        var target = affineGap.div(gap).Power(3).mul(gap).MinusProduct(affine.Slack, affine.Lambda);
        var corrected = Direction(target.div(slack));
        var size = StepSize(corrected);
        return new(
            move.PlusProduct(size, corrected.Move).MoveToOuterDisposeScope(),
            slack.PlusProduct(size, corrected.Slack).MoveToOuterDisposeScope(),
            lambda.PlusProduct(size, corrected.Lambda).MoveToOuterDisposeScope());
    }

    /// <summary>An optimum needs at most n rows and a conflict n + 1; the polish would drop any more one at a time.</summary>
    private static Tensor Strongest(Tensor multipliers, long count)
    {
        if (multipliers.shape[2] <= count)
        {
            return multipliers;
        }

        var (values, rows) = multipliers.topk((int)count, dim: 2);
        return zeros_like(multipliers).scatter_(2, rows, values);
    }

    private sealed record Iterate(Tensor Move, Tensor Slack, Tensor Lambda);
}
