namespace SafeFbsde.Runtime.Tests.Qp;

/// <summary>Inputs on which users of qpth, cvxpylayers and cbfkit reported wrong answers.</summary>
public class ReportedFaultTests
{
    private static readonly DenseQp HalfPlane = new(DenseQp.Identity(2), [-2, -2], [[1, 1]], [2]);

    [Fact]
    public void AZeroRowWithAZeroBoundIsIgnored()
    {
        var qp = new DenseQp([[1]], [1], [[0]], [0]);
        var batch = new LaneBatch(qp);
        Assert.Equal([-1.0], batch.Solve(qp)[0]);
        Assert.Equal([-1.0], qp.Solve().Solver.U);
        Assert.Equal([-1.0], batch.Gradient(0, [1]).Q);
        Assert.Equal([-1.0], qp.Gradient([1]).Q);
        Assert.Equal([0.0], batch.Gradient(0, [1]).C);
    }

    [Fact]
    public void SamplesOfVeryDifferentSizeShareABatch()
    {
        DenseQp far = HalfPlane with { Q = [-2e6, -2e6] };
        Assert.All(new LaneBatch(HalfPlane).Solve(HalfPlane, far), u => Near.Equal([1, 1], u, 1e-6));
        Near.Equal([1, 1], far.Solve().Solver.U, 1e-12);
    }

    [Fact]
    public void OnlyTheSampleWithNaNIsFlagged()
    {
        var batch = new LaneBatch(HalfPlane);
        double[][] controls = batch.Solve(HalfPlane, HalfPlane with { Q = [double.NaN, 0] }, HalfPlane);
        Assert.Equal([[1, 1], [0, 0], [1, 1]], controls);
        Assert.Equal([false, true, false], Enumerable.Range(0, 3).Select(lane => batch.Qp.BadInput[lane] != 0));
    }

    [Fact]
    public void AnIndefiniteRIsRefusedByName()
    {
        var error = Assert.Throws<ModelException>(() => (HalfPlane with { R = [[1, 2], [2, 1]] }).Structure());
        Assert.Contains("R is not positive definite", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void GradientsReachQAndCAndD()
    {
        var batch = new LaneBatch(HalfPlane);
        batch.Solve(HalfPlane);
        var (exact, quick) = (HalfPlane.Gradient([1, 0]), batch.Gradient(0, [1, 0]));
        Near.Equal([-0.5, 0.5, -1, 0, 0.5], [.. exact.Q, .. exact.C[0], .. exact.D], 1e-12);
        Near.Equal([-0.5, 0.5, -1, 0, 0.5], [.. quick.Q, .. quick.C, .. quick.D], 1e-6);
    }

    [Fact]
    public void OpposedRowsGiveTheirMidpointAndAFlag()
    {
        var qp = new DenseQp([[1]], [0], [[1], [-1]], [-1, -1]);
        var batch = new LaneBatch(qp);
        Near.Equal([0], batch.Solve(qp)[0], 1e-7);
        Assert.NotEqual(0, batch.Qp.Infeasible[0]);
        Assert.Equal(ControlStatus.Infeasible, qp.Solve().Status);
    }

    [Fact]
    public void AZeroRowDoesNotHideARealOne()
    {
        var qp = new DenseQp([[1]], [-5], [[0], [1]], [1, 2]);
        Assert.Equal([2.0], new LaneBatch(qp).Solve(qp)[0]);
        Assert.Equal([2.0], qp.Solve().Solver.U);
    }
}
