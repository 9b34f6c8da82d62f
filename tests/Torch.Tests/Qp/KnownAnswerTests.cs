using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

public class KnownAnswerTests
{
    private const double Infinity = double.PositiveInfinity;

    [Fact]
    public void AZeroRowWithZeroLimitIsIgnored()
    {
        var solved = Solve(new([1], [[0]], [0]));
        Assert.Equal(QpLayerStatus.Free, solved.Status);
        Near.Equal([-1], solved.U);
        Near.Equal([-1, 0, 0], [.. solved.ByQ, .. solved.ByC, .. solved.ByD]);
    }

    [Fact]
    public void AZeroRowWithNegativeLimitIsFlaggedAndTheOthersStillHold()
    {
        var solved = Solve(new([-5], [[0], [1]], [-1, 2]));
        Assert.Equal(QpLayerStatus.Infeasible, solved.Status);
        Assert.Equal([true, false], solved.Violated);
        Near.Equal([2], solved.U);
        Near.Equal([0, 1], solved.ByD);
    }

    [Fact]
    public void AZeroRowDoesNotHideAnActiveOne()
    {
        var solved = Solve(new([-5], [[0], [1]], [1, 2]));
        Assert.Equal(QpLayerStatus.Constrained, solved.Status);
        Near.Equal([2], solved.U);
    }

    [Theory]
    [InlineData(ScalarType.Float32)]
    [InlineData(ScalarType.Float64)]
    public void SamplesAMillionTimesApartShareABatch(ScalarType type)
    {
        var problems = new Problems(Problems.Identity(2), [new([-2, -2], [[1, 1]], [2]), new([-2e6, -2e6], [[1, 1]], [2])]);
        Assert.All(problems.Solve(type: type), solved => Near.Equal([1, 1], solved.U, 1e-9));
    }

    [Fact]
    public void OneActiveRowHasTheGradientsDerivedByHand()
    {
        var solved = Solve(new([-2, -2], [[1, 1]], [2]));
        Near.Equal([-0.5, 0.5], solved.ByQ);
        Near.Equal([0.5], solved.ByD);
        Near.Equal([-1, 0], solved.ByC);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void OpposedRowsMeetHalfWay(double q)
    {
        var solved = Solve(new([q], [[1], [-1]], [-1, -1]));
        Assert.Equal(QpLayerStatus.Infeasible, solved.Status);
        Assert.Equal([true, true], solved.Violated);
        Near.Equal([0], solved.U, 1e-8);
        Near.Equal([0, 0.5, -0.5], [.. solved.ByQ, .. solved.ByD], 1e-8);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(1e3)]
    [InlineData(1e-8)]
    public void ViolationsAreWeighedAsWritten(double scale)
    {
        // (scale (u + 1))^2 + (1 - u)^2 is least at u = (1 - scale^2)/(1 + scale^2).
        var solved = Solve(new([5], [[scale], [-1]], [-scale, -1]));
        Assert.Equal(QpLayerStatus.Infeasible, solved.Status);
        Near.Equal([(1 - (scale * scale)) / (1 + (scale * scale))], solved.U, 1e-8);
    }

    [Fact]
    public void TheObjectiveOutweighsARowFarShorterThanTheConflictsLongest()
    {
        // The softness is 1e-9 of the long row's 1e16, so u minimises u^2/2 + 5u + (1 - u)^2/2e7, which meets the long row.
        var solved = Solve(new([5], [[1e8], [-1]], [-1e8, -1]));
        Assert.Equal([false, true], solved.Violated);
        Near.Equal([(1e-7 - 5) / (1 + 1e-7)], solved.U);
    }

    [Fact]
    public void ATinyRowOutsideAConflictIsSoftToo()
    {
        // The softness is 1e-9, so the second control minimises u^2/2 - 5u + 1e-16 (u - 2)^2/2e-9.
        var solved = Solve(new([0, -5], [[1, 0], [-1, 0], [0, 1e-8]], [-1, -1, 2e-8]));
        Assert.Equal([true, true, true], solved.Violated);
        Near.Equal([0, (5 + 2e-7) / (1 + 1e-7)], solved.U, 1e-8);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-4)]
    [InlineData(1e-8)]
    public void BoundsHoldAgainstARowAndTheObjectiveBreaksTheTie(double entry)
    {
        var solved = AgainstABound(entry);
        Near.Equal([-1, 2], solved.U, 1e-5);
        Near.Equal([0, -0.5, 0], [.. solved.ByQ, .. solved.ByD], 1e-5);
    }

    [Fact]
    public void DuplicateRowsShareOneGradient()
    {
        var solved = Solve(new([-5, -5], [[1, 0], [1, 0], [0, 1]], [1, 1, 2]));
        Near.Equal([1, 2], solved.U);
        Near.Equal([1, 0], [solved.ByD[0] + solved.ByD[1], solved.ByD[2]]);
    }

    [Fact]
    public void ANarrowWedgeIsFeasible()
    {
        var solved = Solve(new([0, 0], [[1, 1e-4], [-1, 1e-4]], [-1, -1]));
        Assert.Equal(QpLayerStatus.Constrained, solved.Status);
        Near.Equal([0, -1e4], solved.U);
    }

    [Fact]
    public void BoundsWorkWithNoRows()
    {
        var solved = new Problems([[2]], [new([-1], [], []), new([-9], [], [])], Upper: [3]).Solve();
        Assert.Equal([QpLayerStatus.Free, QpLayerStatus.Constrained], solved.Select(s => s.Status));
        Near.Equal([0.5, 3, -0.5, 0], [solved[0].U[0], solved[1].U[0], solved[0].ByQ[0], solved[1].ByQ[0]]);
    }

    private static Solved AgainstABound(double c)
    {
        var solved = new Problems([[2, 1], [1, 2]], [new([0, -3], [[c, 0]], [-5])], [-1, -Infinity], [1, Infinity]).Solve([1, 1])[0];
        Assert.Equal(QpLayerStatus.Infeasible, solved.Status);
        Assert.Equal([true], solved.Violated);
        return solved;
    }

    private static Solved Solve(Sample sample) => new Problems(Problems.Identity(sample.Q.Length), [sample]).Solve()[0];
}
