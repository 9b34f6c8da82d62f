using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>
/// QPs with rows A u &lt;= b of unit length in the metric of R's inverse, so that a row's excess is a distance in the metric
/// of R however the user scaled it. Vectors are [batch, 1, length] here and in every solver, ready for batched products.
/// </summary>
/// <param name="Cost">R.</param>
/// <param name="Free">The unconstrained optimum.</param>
/// <param name="A">[batch, rows, n]: the user's rows, then the bounds. A zero row stays zero.</param>
/// <param name="B">The limits; <see cref="Far"/> for a zero row.</param>
internal sealed record QpBatch(ControlCost Cost, Tensor Free, Tensor A, Tensor B)
{
    /// <summary>A limit that is never reached, but is finite.</summary>
    public const double Far = 1e100;

    public long Count => A.shape[0];

    public long Rows => A.shape[1];

    /// <summary>A u - b, positive where a row is violated.</summary>
    public Tensor Excess(Tensor u) => u.bmm(A.mT).sub(B);

    public QpBatch Select(Tensor samples) =>
        new(Cost, Free.index_select(0, samples), A.index_select(0, samples), B.index_select(0, samples));
}
