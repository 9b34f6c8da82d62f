using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>Solves a batch without gradients, each sample by the cheapest method that verifies.</summary>
internal sealed class BatchSolver(ControlCost cost, ControlBounds? bounds)
{
    /// <summary>A row of smaller squared length has underflowed, and counts as zero.</summary>
    private const double Underflow = 1e-300;

    private long hostSamples;

    /// <summary>How many samples have gone to <see cref="HostSolver"/>.</summary>
    public long HostSamples => Interlocked.Read(ref hostSamples);

    /// <summary>Takes q [batch, 1, n], C [batch, rows, n] and d [batch, 1, rows] in float64, and u's final type.</summary>
    public Answer Solve(Tensor q, Tensor c, Tensor d, ScalarType type, QpMethod method)
    {
        using var noGradients = no_grad();
        var (count, rows) = (c.shape[0], c.shape[1]);
        var free = q.matmul(cost.NegatedInverse);
        var (allC, allD) = bounds is null
            ? (c, d)
            : (cat([c, bounds.Rows.expand(count, -1, -1)], 1), cat([d, bounds.Limits.expand(count, -1, -1)], 2));

        // An entry that is not finite shows in the excess, so one test passes the commonest batch: all finite and free.
        var excess = free.bmm(allC.mT).sub(allD);
        var status = zeros([count], ScalarType.Byte, q.device);
        if ((excess.numel() == 0 || IsFiniteAndNotPositive(excess)) && NotFinite(Narrow(free, type)) is null)
        {
            return new(free, null, status, zeros([count, rows], ScalarType.Bool, q.device), null);
        }

        if (allC.shape[1] == 0)
        {
            (allC, allD) = (zeros_like(q), zeros_like(q.narrow(2, 0, 1)));
        }

        var weight = allC.matmul(cost.Inverse).mul(allC).sum(2).unsqueeze(1);
        var bad = NotFinite(cat([free, excess, weight], 2));
        if (bad is not null)
        {
            (free, allC, allD, weight) = (free.Filled(bad, 0), allC.Filled(bad, 0), allD.Filled(bad, 0), weight.Filled(bad, 0));
        }

        var zero = weight.Below(Underflow);
        var scale = weight.rsqrt().Filled(zero, 0);
        var qp = new QpBatch(cost, free, allC.mul(scale.mT), allD.mul(scale).Filled(zero, QpBatch.Far));
        var (point, constrained, unsolved) = method == QpMethod.Automatic ? Exchange.Solve(qp) : Unconstrained(qp);
        unsolved = point.Retry(qp, unsolved, InteriorPoint.Solve);

        // Back to the user's own rows.
        Tensor Own(Tensor all, int dimension) => qp.Rows == rows ? all : all.narrow(dimension, 0, rows);
        point = point with { Multipliers = Own(point.Multipliers.mul(scale), 2), ByLimit = Own(point.ByLimit.mul(scale.mT), 1) };
        var violated = Own(zero.logical_and(allD.Below(0)), 2);
        if (unsolved.numel() > 0)
        {
            Interlocked.Add(ref hostSamples, unsolved.numel());
            Tensor Rest(Tensor all) => all.index_select(0, unsolved);
            var ignored = Rest(Own(zero, 2));
            var (part, broken) = HostSolver.Solve(cost, bounds, Rest(q), Rest(c).Filled(ignored.mT, 0), Rest(d).Filled(ignored, 0));
            point.Overwrite(unsolved, part);
            violated.index_copy_(0, unsolved, broken.logical_or(Rest(violated)));
        }

        status = status.Plus(constrained.view(-1)).Filled(violated.any(2).view(-1), (byte)QpLayerStatus.Infeasible);
        return Finish(point, status, violated, bad, type);
    }

    /// <summary>Without the fast path, every sample that violates a row is still to be solved.</summary>
    private static (KktPoint Point, Tensor Constrained, Tensor Unsolved) Unconstrained(QpBatch qp)
    {
        var constrained = qp.Excess(qp.Free).Above(0).any(2).view(-1);
        return (KktPoint.Unconstrained(qp), constrained, constrained.nonzero().squeeze(1));
    }

    /// <summary>Holds the bounds against rounding, and blanks the samples that were bad or have overflowed.</summary>
    private Answer Finish(KktPoint point, Tensor status, Tensor violated, Tensor? bad, ScalarType type)
    {
        if (NotFinite(cat([Narrow(point.Control, type), point.Multipliers], 2)) is { } overflowed)
        {
            bad = bad is null ? overflowed : bad.logical_or(overflowed);
        }

        var control = bounds is null ? point.Control : point.Control.clamp(bounds.Lower, bounds.Upper);
        if (bad is not null)
        {
            control = control.Filled(bad, 0);
            point = new(control, point.Multipliers.Filled(bad, 0), point.ByGradient.Filled(bad, 0), point.ByLimit.Filled(bad, 0));
            status = status.Filled(bad.view(-1), (byte)QpLayerStatus.BadInput);
            violated = violated.Filled(bad, 0);
        }

        return new(control, point, status, violated.squeeze(1), bad);
    }

    private static Tensor Narrow(Tensor value, ScalarType type) => value.dtype == type ? value : value.to_type(type);

    private static bool IsFiniteAndNotPositive(Tensor values) =>
        values.max().item<double>() <= 0 && double.IsFinite(values.min().item<double>());

    /// <summary>The samples with an entry that is not finite, [batch, 1, 1], or null when there is surely none.</summary>
    private static Tensor? NotFinite(Tensor values) =>
        double.IsFinite(values.sum(ScalarType.Float64).item<double>()) ? null : values.isfinite().all(2, keepdim: true).logical_not();

    /// <summary>A solved batch.</summary>
    /// <param name="Control">[batch, 1, n].</param>
    /// <param name="Point">Multipliers and derivatives for the rows of C; null when every sample is free.</param>
    /// <param name="Status">[batch].</param>
    /// <param name="Violated">[batch, rows].</param>
    /// <param name="Bad">The samples with bad input, [batch, 1, 1], or null.</param>
    public sealed record Answer(Tensor Control, KktPoint? Point, Tensor Status, Tensor Violated, Tensor? Bad);
}
