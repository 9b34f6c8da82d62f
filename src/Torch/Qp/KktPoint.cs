using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>A solution, with the part of the inverse KKT matrix that its derivatives need.</summary>
/// <param name="Control">u, [batch, 1, n].</param>
/// <param name="Multipliers">Lambda, [batch, 1, rows].</param>
/// <param name="ByGradient">-du/dq, [batch, n, n].</param>
/// <param name="ByLimit">du/db, [batch, rows, n].</param>
internal sealed record KktPoint(Tensor Control, Tensor Multipliers, Tensor ByGradient, Tensor ByLimit)
{
    /// <summary>Overwrites the given samples with those of <paramref name="part"/>.</summary>
    public void Overwrite(Tensor samples, KktPoint part)
    {
        Control.index_copy_(0, samples, part.Control);
        Multipliers.index_copy_(0, samples, part.Multipliers);
        ByGradient.index_copy_(0, samples, part.ByGradient);
        ByLimit.index_copy_(0, samples, part.ByLimit);
    }

    /// <summary>The first-order change of u is minus this, for changes of R u + q + A'lambda and of A u - b.</summary>
    public Tensor NewtonStep(Tensor stationarity, Tensor excess) => stationarity.bmm(ByGradient).Plus(excess.bmm(ByLimit));
}
