using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>
/// The paper's Algorithm 2: Mehrotra's predictor-corrector method. It solves min z'z/2 subject to A z + s = b, s &gt;= 0, where z is
/// the move from the unconstrained optimum, in coordinates that make R the identity and the worst violation 1.
/// </summary>
internal sealed class InteriorPoint(Tensor a, Tensor b)
{
    private const int MaxIterations = 50;

    /// <summary>Mehrotra's steps can cycle, rarely. A plain step toward the central path, this often, breaks the cycle.</summary>
    private const int RecentringPeriod = 12;

    /// <summary>The paper's epsilon: the largest residual of the KKT conditions, as a share of the size of their terms.</summary>
    private const double Tolerance = 1e-14;

    /// <summary>A proximal term on the multipliers. It bounds the Newton matrix, and does not move the solution.</summary>
    private const double Regularisation = 1e-11;

    /// <summary>A sample is given up once its multipliers prove that no feasible point lies within this distance.</summary>
    private const double InfeasibleDistance = 1e5;

    private readonly Tensor identity = eye(a.shape[2], dtype: ScalarType.Float64, device: a.device);

    /// <summary>Takes samples whose unconstrained optimum violates a row.</summary>
    /// <returns>The point, and the samples that did not converge or are degenerate, [batch, 1].</returns>
    public static (KktPoint Point, Tensor Unsolved) Solve(QpBatch qp)
    {
        var excess = qp.Excess(qp.Free);
        var unit = excess.amax([2], keepdim: true);
        var basis = linalg.cholesky_ex(qp.Cost.Inverse).L;
        var (end, converged) = new InteriorPoint(qp.A.matmul(basis), excess.div(unit).neg().AtMost(QpBatch.Far)).Run();
        var control = qp.Free.PlusProduct(unit, end.Move.matmul(basis.t()));
        var (point, regular) = KktSystem.Differentiate(qp, control, end.Lambda.mul(unit).Filled(end.Lambda.le(end.Slack), 0));
        return (point, converged.squeeze(2).logical_and(regular).logical_not());
    }

    private static Tensor Norm(Tensor vectors) => vectors.abs().sum(2, keepdim: true);

    /// <summary>The longest step up to 1 that goes at most this share of the way to the boundary of s, lambda &gt;= 0.</summary>
    private static Tensor StepSize(Iterate at, Iterate direction, Tensor share) => direction.Slack.div(at.Slack)
        .minimum(direction.Lambda.div(at.Lambda)).amin([2], keepdim: true).div(share).neg().AtLeast(1).reciprocal();

    private (Iterate End, Tensor Converged) Run()
    {
        var slack = b.AtLeast(1);
        var at = new Iterate(zeros_like(a.narrow(1, 0, 1)), slack, slack.reciprocal());
        var passed = zeros_like(b.narrow(2, 0, 1), ScalarType.Bool);
        var converged = passed.clone();
        for (var iteration = 0; ; iteration++)
        {
            using var scope = NewDisposeScope();
            var force = at.Lambda.bmm(a);
            var (stationarity, room) = (at.Move.Plus(force), b.sub(at.Move.bmm(a.mT)));

            // min(lambda, b - A z) is zero just when a row is met, lambda is not negative, and the two are complementary.
            var passes = at.Lambda.minimum(room).abs().le(Norm(at.Move).Times(Tolerance)).all(2, keepdim: true)
                .logical_and(stationarity.abs().le(Norm(at.Lambda).Times(Tolerance)).all(2, keepdim: true));

            // One step beyond the tolerance keeps the control accurate where rows meet at a small angle.
            converged.logical_or_(passes.logical_and(passed));
            passed.copy_(passes);

            // By Farkas's lemma, every feasible z has |z| |A'lambda| >= -b'lambda. A sample that has overflowed fails this test too.
            var mayBeFeasible = at.Lambda.bmm(b.mT).Plus(Norm(force), InfeasibleDistance).NotBelow(0);
            var running = mayBeFeasible.logical_and(converged.logical_not());
            if (iteration == MaxIterations || !running.any().item<bool>())
            {
                return (at, converged);
            }

            // A sample that has stopped is frozen, so its answer does not depend on how long the others take.
            var next = Step(at, stationarity, room.sub(at.Slack), recentre: (iteration + 1) % RecentringPeriod == 0);
            at.Move.copy_(where(running, next.Move, at.Move));
            at.Slack.copy_(where(running, next.Slack, at.Slack));
            at.Lambda.copy_(where(running, next.Lambda, at.Lambda));
        }
    }

    private Iterate Step(Iterate at, Tensor stationarity, Tensor infeasibility, bool recentre)
    {
        var ratio = at.Slack.div(at.Lambda);
        var weight = ratio.Plus(Regularisation).reciprocal();
        var normal = a.mT.mul(weight).bmm(a).Plus(identity);

        // Newton's direction, with s and lambda eliminated. The argument is the change wanted in lambda s, over lambda.
        Iterate Direction(Tensor change)
        {
            var shift = change.sub(infeasibility);
            var move = linalg.solve_ex(normal, weight.mul(shift).bmm(a).Plus(stationarity).neg().mT).result.mT;
            var lambda = move.bmm(a.mT).Plus(shift).mul(weight);
            return new(move, change.MinusProduct(ratio, lambda), lambda);
        }

        // Steps go nearer to the boundary as the gap closes, which makes the last iterations superlinear.
        var gap = at.Gap();
        var share = gap.AtMost(1e-2).AtLeast(1e-6).SubtractedFrom(1);
        var affine = Direction(at.Slack.neg());
        var reach = StepSize(at, affine, share);
        var centring = at.Plus(reach, affine).Gap().div(gap).Power(3);
        var target = recentre ? gap.Times(0.5) : centring.mul(gap).MinusProduct(affine.Slack, affine.Lambda);
        var corrected = Direction(target.div(at.Lambda).sub(at.Slack));
        return at.Plus(StepSize(at, corrected, share), corrected);
    }

    private sealed record Iterate(Tensor Move, Tensor Slack, Tensor Lambda)
    {
        public Tensor Gap() => Slack.mul(Lambda).mean([2], keepdim: true);

        public Iterate Plus(Tensor size, Iterate step) =>
            new(Move.PlusProduct(size, step.Move), Slack.PlusProduct(size, step.Slack), Lambda.PlusProduct(size, step.Lambda));
    }
}
