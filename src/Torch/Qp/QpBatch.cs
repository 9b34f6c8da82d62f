using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>
/// QPs with rows A u &lt;= b of unit length in the metric of R's inverse, so that a row's excess is a distance in the metric
/// of R however the user scaled it. Vectors are [batch, 1, length] here and in every solver, ready for batched products.
/// </summary>
/// <param name="Cost">R.</param>
/// <param name="Q">q.</param>
/// <param name="Free">The unconstrained optimum.</param>
/// <param name="A">[batch, rows, n]: the user's rows, then the bounds. A zero row stays zero.</param>
/// <param name="B">The limits; 0 for a zero row.</param>
/// <param name="Weight">Each row's squared length before scaling.</param>
/// <param name="UserRows">How many rows come before the bounds.</param>
internal sealed record QpBatch(ControlCost Cost, Tensor Q, Tensor Free, Tensor A, Tensor B, Tensor Weight, long UserRows)
{
    /// <summary>An excess under this share of the problem's size is rounding.</summary>
    public const double Rounding = 1e-13;

    public long Count => A.shape[0];

    public long Rows => A.shape[1];

    /// <summary>A u - b, positive where a row is violated.</summary>
    public Tensor Excess(Tensor u) => u.bmm(A.mT).sub(B);

    public QpBatch Select(Tensor samples) => this with
    {
        Q = Q.index_select(0, samples),
        Free = Free.index_select(0, samples),
        A = A.index_select(0, samples),
        B = B.index_select(0, samples),
        Weight = Weight.index_select(0, samples),
    };
}
