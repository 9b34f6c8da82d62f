using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

/// <summary>Every term of a model at one point, laid end to end: from the tensor code, and from the scalar code.</summary>
/// <remarks>A point is x, u, dw and vx, in that order.</remarks>
internal sealed class TermsProbe(SdeSystem system)
{
    private const double Step = 0.5;

    private readonly ScalarTerms scalar = system.CreateScalarTerms();
    private readonly int n = system.Info.States.Count, m = system.Info.Controls.Count, w = system.Info.Noises.Count;
    private readonly int rows = system.Info.Constraints.Count;

    public int Inputs => (2 * n) + m + w;

    /// <summary>The terms that have generated adjoints come first.</summary>
    public Tensor Evaluate(TensorTerms terms, Tensor t, Tensor points)
    {
        var parts = points.split([n, m, w, n], 1);
        var (x, u, dw, vx) = (parts[0], parts[1], parts[2], parts[3]);
        var ((c, d), (phi, gradient), shock) = (terms.Constraints(t, x), terms.Terminal(t, x), terms.Shock(t, x, dw));
        var next = terms.Advance(t, tensor(Step, x.dtype), x, u, shock).Next;
        return cat(
            [
                c.flatten(1), d, terms.LinearTerm(t, x, vx), next, shock, terms.RunningCost(t, x, u).Times(Step).unsqueeze(1),
                phi.unsqueeze(1), gradient,
                terms.Barriers(t, x), terms.Limits(t, x), terms.Drift(t, x), terms.Actuation(t, x).flatten(1), terms.Diffusion(t, x).flatten(1),
            ],
            1);
    }

    public int Differentiated => (rows * m) + rows + m + (3 * n) + 2;

    public double[] Evaluate(double t, double[] point)
    {
        var (x, u, dw, vx) = Split(point);
        double[] q = new double[m], next = new double[n], shock = new double[n], cost = [0], phi = [0], gradient = new double[n];
        scalar.LinearTerm(t, x, vx, q);
        scalar.Advance(t, Step, x, u, dw, next, shock, cost);
        scalar.Terminal(t, x, phi, gradient);
        var barriers = system.Constraints(x, t);
        return
        [
            .. barriers.SelectMany(row => row.C), .. barriers.Select(row => row.D), .. q, .. next, .. shock, .. cost, .. phi, .. gradient,
            .. barriers.Select(row => row.H), .. system.Limits(x, t), .. system.Drift(x, t),
            .. system.Actuation(x, t).SelectMany(row => row), .. system.Diffusion(x, t).SelectMany(row => row),
        ];
    }

    /// <summary>The generated scalar adjoints, given those of the first <see cref="Differentiated"/> terms.</summary>
    public double[] Adjoint(double t, double[] point, double[] bars)
    {
        var (x, u, dw, vx) = Split(point);
        var taken = 0;
        double[] Take(int count) => bars[taken..(taken += count)];
        double[] xBar = new double[n], uBar = new double[m], vxBar = new double[n], dense = Take(rows * m);
        double[] cBar = [.. system.Info.Constraints.SelectMany((row, i) => row.Controls.Select(control => dense[(i * m) + control]))];
        scalar.ConstraintsAdjoint(t, x, [.. Enumerable.Repeat(true, rows)], cBar, Take(rows), xBar);
        scalar.LinearTermAdjoint(t, x, vx, Take(m), xBar, vxBar);
        scalar.AdvanceAdjoint(t, Step, x, u, dw, Take(n), Take(n), Take(1), xBar, uBar);
        scalar.TerminalAdjoint(t, x, Take(1), Take(n), xBar);
        return [.. xBar, .. uBar, .. vxBar];
    }

    public double[] WithoutNoise(double[] point) => [.. point[..(n + m)], .. point[^n..]];

    private (double[] X, double[] U, double[] Dw, double[] Vx) Split(double[] point) => (point[..n], point[n..(n + m)], point[(n + m)..^n], point[^n..]);
}
