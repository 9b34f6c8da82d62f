namespace SafeFbsde.Runtime.Tests.Deployment;

public partial class SafetyFilterTests
{
    [Theory]
    [InlineData(0.1, 0.3, 0.1, 0.3, ControlStatus.Free)]
    [InlineData(2, 1, 1, 0, ControlStatus.Constrained)]
    [InlineData(-9, 0, -3, 0, ControlStatus.Constrained)]
    [InlineData(double.NaN, 0, 0, 0, ControlStatus.BadInput)]
    public void ItGivesTheNearestControlThatMeetsTheConstraints(double a, double b, double expectedA, double expectedB, ControlStatus status)
    {
        // At the origin the row is a + b <= 1.
        double[] u = [a, b];
        Assert.Equal(status, new SafetyFilter(new Plane()).Apply([0, 0], u, u));
        Near.Equal([expectedA, expectedB], u, status == ControlStatus.Free ? 0 : 1e-12);
    }

    [Fact]
    public void DistanceIsMeasuredByR()
    {
        double[] u = new double[2];
        new SafetyFilter(new WeightedPlane()).Apply([0, 0], [1, 1], u);
        Near.Equal([0.25, 0.75], u, 1e-12);
    }

    [Fact]
    public void ItAllocatesNothing()
    {
        (var filter, double[] x, double[] nominal, double[] u) = (new SafetyFilter(new Plane()), [0, 0], [2, 1], new double[2]);
        filter.Apply(x, nominal, u);
        long before = GC.GetAllocatedBytesForCurrentThread();
        filter.Apply(x, nominal, u);
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [Fact]
    public void AModelWithoutAHorizonFiltersButDoesNotTrain() =>
        Assert.Contains("no horizon", Assert.Throws<ModelException>(() => new Trainer(new Plane())).Message, StringComparison.Ordinal);

    [Sde("""
        state x, y
        control a in [-3, 3], b
        x' = a
        y' = b
        barrier line: 1 - x - y
        """)]
    private sealed partial class Plane;

    [Sde("""
        state x, y
        control a, b
        x' = a
        y' = b
        barrier line: 1 - x - y
        cost running a^2 + 3*b^2
        """)]
    private sealed partial class WeightedPlane;
}
