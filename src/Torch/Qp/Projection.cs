using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>The closed form for a sample with at most one active row, which is most samples of a control problem.</summary>
internal static class Projection
{
    /// <summary>Projects each unconstrained optimum onto its most violated row.</summary>
    /// <returns>The point; which samples it moved; and for which it is not the optimum, as it violates another row.</returns>
    public static (KktPoint Point, Tensor Moved, Tensor Unsolved) Solve(QpBatch qp)
    {
        var excess = qp.Excess(qp.Free);
        var (distance, worst) = excess.max(2, keepdim: true);
        var moved = distance.Above(0);
        var chosen = zeros_like(excess).scatter_(2, worst, moved.to_type(ScalarType.Float64));
        var direction = chosen.bmm(qp.A).matmul(qp.Cost.Inverse);
        var control = qp.Free.MinusProduct(distance, direction);
        var point = new KktPoint(
            control, chosen.mul(distance), qp.Cost.Inverse.MinusProduct(direction.mT, direction), chosen.mT.mul(direction));

        var tolerance = qp.B.abs().Plus(distance.AtLeast(0)).Times(QpBatch.Rounding);
        return (point, moved, qp.Excess(control).le(tolerance).all(2).logical_not());
    }
}
