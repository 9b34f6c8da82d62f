using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>The matrix R, checked and inverted once, in float64.</summary>
internal sealed class ControlCost
{
    /// <summary>Loose enough for a product formed in float32.</summary>
    private const double SymmetryTolerance = 1e-6;

    /// <summary>A pivot this small beside its diagonal entry is rounding noise: R is singular.</summary>
    private const double SmallestPivot = 1e-14;

    public ControlCost(Tensor r)
    {
        if (r.dim() != 2 || r.shape[0] != r.shape[1] || r.shape[0] == 0)
        {
            throw new ArgumentException($"R has shape [{string.Join(", ", r.shape)}]. Give a square matrix.", nameof(r));
        }

        var given = r.detach().to_type(ScalarType.Float64);
        if (!given.isfinite().all().item<bool>())
        {
            throw new ArgumentException("R has an entry that is not finite. Check the control cost's weights.", nameof(r));
        }

        var roots = given.diagonal().abs().sqrt();
        if (given.sub(given.t()).abs().gt(roots.outer(roots).Times(SymmetryTolerance)).any().item<bool>())
        {
            throw new ArgumentException("R is not symmetric. Give (R + R')/2, which has the same cost.", nameof(r));
        }

        Matrix = given.Plus(given.t()).Times(0.5);
        var (factor, failure) = linalg.cholesky_ex(Matrix);
        if (failure.item<int>() != 0 || factor.diagonal().div(roots).Power(2).Below(SmallestPivot).any().item<bool>())
        {
            throw new ArgumentException(
                "R is not positive definite, so the QP has no single optimum. Give every direction of control a positive cost.",
                nameof(r));
        }

        Inverse = factor.cholesky_inverse().contiguous();
        NegatedInverse = Inverse.neg();
    }

    public long Controls => Matrix.shape[0];

    public Tensor Matrix { get; }

    public Tensor Inverse { get; }

    public Tensor NegatedInverse { get; }
}
