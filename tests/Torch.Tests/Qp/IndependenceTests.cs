using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

public class IndependenceTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ASampleAloneGetsWhatItGetsInABatch(bool degenerate)
    {
        var problems = degenerate ? RandomProblems.Degenerate(7, 3, 5, 100, true) : RandomProblems.Generic(7, 3, 5, 100, true);
        foreach (var (sample, together) in problems.Samples.Zip(problems.Solve()))
        {
            // A degenerate optimum is often a kink, where rounding picks one of several one-sided gradients.
            var alone = (problems with { Samples = [sample] }).Solve()[0];
            var expected = degenerate ? alone with { ByQ = together.ByQ, ByC = together.ByC, ByD = together.ByD } : alone;
            AssertSame(expected, together);
        }
    }

    [Theory]
    [InlineData("q", double.NaN)]
    [InlineData("q", double.PositiveInfinity)]
    [InlineData("C", double.NaN)]
    [InlineData("C", double.NegativeInfinity)]
    [InlineData("d", double.NaN)]
    [InlineData("d", double.PositiveInfinity)]
    [InlineData("d", double.NegativeInfinity)]
    public void OnlyTheSampleThatIsNotFiniteIsFlagged(string input, double value)
    {
        var busy = RandomProblems.Generic(8, 2, 3, 16, bounded: true);
        var free = new Problems(
            busy.R, [.. busy.Samples.Select(s => new Sample([.. s.Q], [.. s.C.Select(row => row.ToArray())], [99, 99, 99]))]);
        foreach (var problems in new[] { busy, free })
        {
            var before = problems.Solve();
            var spoiled = problems.Samples[0];
            (input switch { "q" => spoiled.Q, "C" => spoiled.C[1], _ => spoiled.D })[0] = value;
            var after = problems.Solve();

            AssertSame(new([0, 0], QpLayerStatus.BadInput, new bool[3], new double[2], new double[6], new double[3]), after[0]);
            Assert.All(before.Zip(after).Skip(1), pair => AssertSame(pair.First, pair.Second));
        }
    }

    [Fact]
    public void ANaNIsFlaggedWithNoRowsToo()
    {
        var solved = new Problems([[1]], [new([double.NaN], [], []), new([2], [], [])]).Solve();
        Assert.Equal([QpLayerStatus.BadInput, QpLayerStatus.Free], solved.Select(s => s.Status));
        Near.Equal([0, -2], [solved[0].U[0], solved[1].U[0]]);
    }

    [Fact]
    public void AControlTooLargeForItsTypeIsFlagged()
    {
        var solved = new Problems([[1]], [new([0], [[1e-30]], [-1e20]), new([0], [[1]], [-1])]).Solve(type: ScalarType.Float32);
        AssertSame(new([0], QpLayerStatus.BadInput, [false], [0], [0], [0]), solved[0]);
        Near.Equal([-1], solved[1].U);
    }

    private static void AssertSame(Solved expected, Solved actual)
    {
        // Batched kernels may round differently at another size, and a conflict's penalty magnifies that.
        var tolerance = expected.Status == QpLayerStatus.Infeasible ? 1e-6 : 1e-11;
        Assert.Equal(expected.Status, actual.Status);
        Assert.Equal(expected.Violated, actual.Violated);
        Near.Equal(expected.U, actual.U, tolerance);
        Near.Equal([.. expected.ByQ, .. expected.ByC, .. expected.ByD], [.. actual.ByQ, .. actual.ByC, .. actual.ByD], tolerance);
    }
}
