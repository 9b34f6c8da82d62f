using SafeFbsde.TestSupport;
using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

public class RandomModelTests
{
    private const int Count = 8, Batch = 3;

    private static readonly Lazy<SdeSystem[]> Systems =
        new(() => Models.CompileAll([.. Enumerable.Range(0, Count).Select(seed => RandomModel.Text(seed))], withTorch: true));

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Count)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void TensorCodeAgreesWithScalarCodeAndFiniteDifferences(int seed)
    {
        using var scope = NewDisposeScope();
        var (system, random) = (Systems.Value[seed], new Random(seed));
        system["a"] *= 0.9;
        var probe = new TermsProbe(system);
        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextDouble()) - 1)];
        var (times, points) = (Draw(Batch), Draw(Batch * probe.Inputs));
        using var terms = ((ITensorSystem)system).CreateTensorTerms(type: ScalarType.Float64);
        var input = tensor(points).view(Batch, -1).requires_grad_();
        var output = probe.Evaluate(terms, tensor(times), input);
        var (width, bars) = ((int)output.size(1), Draw((int)output.numel()));
        double[][] Gradients(int columns) =>
        [
            .. Host.Read(autograd.grad([output.mul(tensor(bars).view(Batch, -1)).narrow(1, 0, columns).sum()], [input], retain_graph: true)[0])
                .Chunk(probe.Inputs),
        ];

        var (all, differentiated) = (Gradients(width), Gradients(probe.Differentiated));
        for (var i = 0; i < Batch; i++)
        {
            var (point, bar, direction) = (points.Chunk(probe.Inputs).ElementAt(i), bars.Chunk(width).ElementAt(i), Draw(probe.Inputs));
            Near.Equal(probe.Evaluate(times[i], point), Host.Read(output[i]));
            Near.Equal(probe.Adjoint(times[i], point, bar), probe.WithoutNoise(differentiated[i]), 1e-11);

            double At(double step) => Dot(bar, probe.Evaluate(times[i], [.. point.Zip(direction, (a, b) => a + (step * b))]));
            Near.Equal([(At(1e-6) - At(-1e-6)) / 2e-6], [Dot(all[i], direction)], 1e-5);
        }

        using var single = ((ITensorSystem)system).CreateTensorTerms();
        Near.Equal(Host.Read(output), Host.Read(probe.Evaluate(single, tensor(times).@float(), input.@float())), 1e-5);
    }

    private static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();
}
