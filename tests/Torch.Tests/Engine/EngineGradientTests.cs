using SafeFbsde.Audits;
using SafeFbsde.Systems;
using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

public class EngineGradientTests
{
    [Theory]
    [InlineData(typeof(Pendulum), 10)]
    [InlineData(typeof(CarObstaclesKeep), 1)]
    public void InFloat64TheGradientMatchesFiniteDifferences(Type system, float outputScale) =>
        AssertMatchesFiniteDifferences(new Bench((SdeSystem)Activator.CreateInstance(system), batch: 6, outputScale));

    [Theory]
    [InlineData(typeof(CarObstaclesKeep), NetworkKind.Memoryless)]
    [InlineData(typeof(CarObstacles), NetworkKind.Lstm)]
    public void AndSoItDoesAroundAPlan(Type system, NetworkKind network) =>
        AssertMatchesFiniteDifferences(Bench.Planned((SdeSystem)Activator.CreateInstance(system), network, batch: 6), step: 1e-5);

    internal static void AssertMatchesFiniteDifferences(Bench bench, double step = 1e-7)
    {
        using var session = bench.Open(new TorchEngine { Precision = ScalarType.Float64 });
        var (audit, gradient) = bench.Run(session);
        Assert.True(audit[Total.ConstrainedSteps] > 0);

        // One random direction within each tensor, so that a small one's error cannot hide behind a large one.
        var (random, weights) = (new Random(2), bench.Pass.Weights.ToArray());
        foreach (var tensor in bench.Layout.Tensors)
        {
            double[] direction = [.. weights.Select((_, i) => i >= tensor.Offset && i < tensor.Range.End.Value ? random.NextDouble() - 0.5 : 0)];
            double LossAt(double distance)
            {
                weights.Zip(direction, (weight, entry) => weight + (distance * entry)).ToArray().CopyTo(bench.Pass.Weights, 0);
                return bench.Run(session, withGradient: false).Tally[Total.Loss] / bench.Pass.Trajectories;
            }

            var slope = gradient.Zip(direction, (a, b) => a * b).Sum();
            Assert.Equal((LossAt(step) - LossAt(-step)) / (2 * step), slope, 1e-5 * Bench.Length(gradient[tensor.Range]));
        }
    }
}
