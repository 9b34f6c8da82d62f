using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>A solution, with the part of the inverse KKT matrix that its derivatives need.</summary>
/// <param name="Control">u, [batch, 1, n].</param>
/// <param name="Multipliers">Lambda, [batch, 1, rows].</param>
/// <param name="ByGradient">-du/dq, [batch, n, n].</param>
/// <param name="ByLimit">du/db, [batch, rows, n].</param>
internal sealed record KktPoint(Tensor Control, Tensor Multipliers, Tensor ByGradient, Tensor ByLimit)
{
    /// <summary>Every sample's unconstrained optimum.</summary>
    public static KktPoint Unconstrained(QpBatch qp) =>
        new(qp.Free.clone(), zeros_like(qp.B), qp.Cost.Inverse.repeat(qp.Count, 1, 1), zeros_like(qp.A));

    /// <summary>Overwrites the given samples with those of <paramref name="part"/>.</summary>
    public void Overwrite(Tensor samples, KktPoint part)
    {
        Control.index_copy_(0, samples, part.Control);
        Multipliers.index_copy_(0, samples, part.Multipliers);
        ByGradient.index_copy_(0, samples, part.ByGradient);
        ByLimit.index_copy_(0, samples, part.ByLimit);
    }

    /// <summary>Solves the given samples again by another method, and returns those that it too leaves unsolved.</summary>
    public Tensor Retry(QpBatch qp, Tensor samples, Func<QpBatch, (KktPoint Point, Tensor Unsolved)> solve)
    {
        if (samples.numel() == 0)
        {
            return samples;
        }

        var (part, unsolved) = solve(qp.Select(samples));
        Overwrite(samples, part);
        return samples.masked_select(unsolved.view(-1));
    }

    /// <summary>The first-order change of u is minus this, for changes of R u + q + A'lambda and of A u - b.</summary>
    public Tensor NewtonStep(Tensor stationarity, Tensor excess) => stationarity.bmm(ByGradient).Plus(excess.bmm(ByLimit));
}
