namespace SafeFbsde.Torch.Tests;

/// <summary>The host solver would hide any failure of Algorithm 2, so these count the samples that reach it.</summary>
public class InteriorPointTests
{
    [Theory]
    [InlineData(1, 3, true)]
    [InlineData(2, 4, true)]
    [InlineData(3, 5, false)]
    public void OnlyInfeasibleSamplesReachTheHost(int n, int rows, bool bounded)
    {
        var problems = RandomProblems.Generic(9, n, rows, 200, bounded) with { Method = QpMethod.InteriorPoint };
        var infeasible = problems.Samples.Count(sample => BruteForce.Solve(problems, sample).Violations.Any(violation => violation > 0));
        problems.Solve(out var onHost);
        Assert.InRange(infeasible, 1, 180);
        Assert.Equal(infeasible, onHost);
    }

    [Theory]
    [InlineData(2, 6, 2000)]
    [InlineData(4, 12, 2000)]
    [InlineData(8, 200, 50)]
    [InlineData(24, 60, 50)]
    public void FeasibleSamplesAreSolvedWithoutTheHost(int n, int rows, int count)
    {
        var problems = RandomProblems.Generic(5, n, rows, count, bounded: true);
        problems = problems with { Samples = [.. problems.Samples.Select(s => s with { D = [.. s.D.Select(Math.Abs)] })] };
        var alone = (problems with { Method = QpMethod.InteriorPoint }).Solve(out var onHost);
        Assert.Equal(0, onHost);
        foreach (var (expected, actual) in problems.Solve().Zip(alone))
        {
            Assert.Equal(expected.Status, actual.Status);
            Near.Equal(expected.U, actual.U, 1e-10);
        }
    }

    [Theory]
    [InlineData(QpMethod.Automatic, 0)]
    [InlineData(QpMethod.InteriorPoint, 1)]
    public void OnlyTheFastPathSettlesARepeatedRow(QpMethod method, int expected)
    {
        var solved = new Problems([[1]], [new([-5], [[1], [1]], [2, 2])]) { Method = method }.Solve(out var onHost)[0];
        Assert.Equal(expected, onHost);
        Near.Equal([2, 1], [solved.U[0], solved.ByD.Sum()]);
    }

    [Fact]
    public void TheEngineGivesTheSameGradientByEitherMethod()
    {
        var bench = new Bench(new Systems.Pendulum());
        double[] Gradient(QpMethod method) =>
            bench.Run(new TorchEngine { Precision = TorchSharp.torch.float64, QpMethod = method }).Gradient;
        var (fast, alone) = (Gradient(QpMethod.Automatic), Gradient(QpMethod.InteriorPoint));
        Near.Equal(fast, alone, 1e-8);

        // The methods round differently, which shows that the choice reached the layer.
        Assert.NotEqual(fast, alone);
    }
}
