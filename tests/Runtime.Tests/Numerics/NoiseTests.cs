using System.Numerics;

namespace SafeFbsde.Runtime.Tests.Numerics;

public class NoiseTests
{
    /// <summary>The known answers that the authors of Threefry publish with Random123.</summary>
    [Theory]
    [InlineData(0u, 0u, 0u, 0u, 0x6b200159u, 0x99ba4efeu)]
    [InlineData(uint.MaxValue, uint.MaxValue, uint.MaxValue, uint.MaxValue, 0x1cb996fcu, 0xbb002be7u)]
    [InlineData(0x13198a2eu, 0x03707344u, 0x243f6a88u, 0x85a308d3u, 0xc4923a9cu, 0x483df7a0u)]
    public void TheGeneratorIsThreefry(uint key0, uint key1, uint counter0, uint counter1, uint first, uint second) =>
        Assert.Equal((new Vector<uint>(first), new Vector<uint>(second)), Noise.Threefry(key0, key1, new(counter0), new(counter1)));

    [Fact]
    public void IncrementsAreIndependentAndNormalOutToTheTail()
    {
        float[] z = Draw(new Noise(0, NoiseUse.Training, 0), first: 0, count: 4_000_000 / Lanes.Count);
        double error = 1 / Math.Sqrt(z.Length);
        Assert.Equal(0, z.Average(x => (double)x), 4 * error);
        Assert.Equal(1, z.Average(x => (double)x * x), 6 * error);
        foreach (int lag in new[] { 1, Lanes.Count, 2 * Lanes.Count })
        {
            Assert.Equal(0, z.Zip(z.Skip(lag), (a, b) => (double)a * b).Average(), 4 * error);
        }

        foreach ((double level, double chance) in new[] { (1, 0.158655), (2, 0.0227501), (3, 1.34990e-3), (4, 3.16712e-5) })
        {
            Assert.Equal(chance, z.Count(x => x > level) / (double)z.Length, 4 * Math.Sqrt(chance) * error);
        }
    }

    [Fact]
    public void ATrajectoryHasTheSameNoiseInAnyLane()
    {
        var noise = new Noise(5, NoiseUse.Test, 2);
        Assert.Equal(Draw(noise, 100, 9).Where((_, i) => i % Lanes.Count == 3), Draw(noise, 103, 9).Where((_, i) => i % Lanes.Count == 0));
    }

    [Fact]
    public void SeedsUsesAndIterationsShareNoNoise()
    {
        Noise[] sources = [new(0, NoiseUse.Training, 0), new(1, NoiseUse.Training, 0), new(0, NoiseUse.Training, 1), new(0, NoiseUse.Test, 0)];
        float[] all = [.. sources.SelectMany(noise => Draw(noise, 0, 4))];
        Assert.Equal(all.Length, all.Distinct().Count());
    }

    private static float[] Draw(Noise noise, int first, int count)
    {
        var lanes = new Vector<float>[count];
        noise.Increments(first, 1, lanes);
        return System.Runtime.InteropServices.MemoryMarshal.Cast<Vector<float>, float>(lanes.AsSpan()).ToArray();
    }
}
