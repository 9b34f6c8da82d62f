using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>The KKT equations R u + q + A' lambda = 0 and A u = b of a solution's active rows, which give its derivatives.</summary>
internal static class KktSystem
{
    /// <summary>The rows have unit length, so an entry this large in the inverse of their Gram matrix marks them as dependent.</summary>
    private const double Dependent = 1e8;

    /// <summary>Takes multipliers that are positive on the active rows and zero on the others.</summary>
    /// <returns>The point, and the samples whose active rows are independent, [batch, 1]. Only those have derivatives.</returns>
    public static (KktPoint Point, Tensor Regular) Differentiate(QpBatch qp, Tensor control, Tensor multipliers)
    {
        // At most n rows are independent. Smaller sets are padded with equations lambda = 0.
        var (n, size) = (qp.Cost.Controls, Math.Min(qp.Rows, qp.Cost.Controls));
        var (largest, rows) = multipliers.topk((int)size, dim: 2);
        var padding = largest.EqualTo(0);
        var rowsOfMatrix = rows.mT.expand(-1, -1, n);
        var a = qp.A.gather(1, rowsOfMatrix).Filled(padding.mT, 0);
        var top = cat([qp.Cost.Matrix.expand(qp.Count, -1, -1), a.mT], 2);
        var bottom = cat([a, padding.squeeze(1).to_type(ScalarType.Float64).diag_embed()], 2);

        // solve_ex does not throw for the whole batch when one sample is singular.
        var identity = eye(n + size, dtype: ScalarType.Float64, device: a.device).expand(qp.Count, -1, -1);
        var inverse = linalg.solve_ex(cat([top, bottom], 1), identity).result;
        var (ofControls, ofRows) = (inverse.narrow(1, 0, n), inverse.narrow(1, n, size));
        var byLimit = zeros_like(qp.A).scatter_(1, rowsOfMatrix, ofRows.narrow(2, 0, n));
        var independent = ofRows.narrow(2, n, size).abs().Below(Dependent).all(2).all(1, keepdim: true);
        var regular = independent.logical_and(multipliers.Above(0).sum(2).NotAbove(n));
        return (new(control, multipliers, ofControls.narrow(2, 0, n), byLimit), regular);
    }
}
