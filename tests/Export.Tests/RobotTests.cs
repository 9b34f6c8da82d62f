using SafeFbsde.Export.Tests.Plants;

namespace SafeFbsde.Export.Tests;

/// <summary>What a control loop asks of the C# classes.</summary>
public class RobotTests
{
    [Fact]
    public void AMovingLimitIsNeverFrozenForWantOfATime()
    {
        double[] u = new double[2];
        var filter = new SafetyFilter(new Conflict());
        Assert.Contains("depends on the time", Assert.Throws<ArgumentException>(() => filter.Apply([0, 0], u, u)).Message, StringComparison.Ordinal);
        Assert.Throws<ArgumentException>(() => filter.Minimise([0, 0], [0, 0], u));

        // The first row is a + b >= 3 - 5 (1.5 - 3 t).
        Assert.Equal(ControlStatus.Free, filter.Apply([0, 0], u, u, t: 0.29));
        Assert.Equal(ControlStatus.Constrained, filter.Apply([0, 0], u, u, t: 0.32));
        Assert.Equal(0.3, u.Sum(), 1e-12);
        Assert.Equal(ControlStatus.Free, new SafetyFilter(new Wedge()).Apply([0, 0], u, u));
    }

    [Fact]
    public void AFreeControlNeverPassesItsLimitByARoundingError()
    {
        double[] u = [Math.BitIncrement(2.0)];
        new SafetyFilter(new Rooted()).Apply([2], u, u);
        Assert.Equal(2.0, u[0]);
    }

    [Fact]
    public void NoStatusAllocatesFromTheFirstCallOn()
    {
        (var controller, var filter) = (new Controller(Twins.Train(new Conflict()), new Conflict()), new SafetyFilter(new Conflict()));
        (double[] x, double[] u, int[] seen) = (new double[2], new double[2], new int[4]);
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int step = 0; step < 100; step++)
        {
            x[0] = step == 50 ? double.NaN : 0;
            seen[(int)controller.Step(x, u)]++;
            seen[(int)filter.Apply(x, u, u, controller.Time)]++;
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.DoesNotContain(0, seen);
    }
}
