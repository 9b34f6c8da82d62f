namespace SafeFbsde.Runtime.Tests.LookAhead;

/// <summary>A double integrator with a weak motor between two walls, whose exact safe set is known.</summary>
public partial class WeakMotorTests
{
    private static readonly Lazy<SafetyFilter> Calm = new(() => SafetyFilter.Learn(new Walls { ["sigma"] = 0 }));
    private static readonly Lazy<SafetyFilter> Noisy = new(() => SafetyFilter.Learn(new Walls()));

    [Fact]
    public void ItAdmitsMostOfTheExactSafeSetAndNothingElse()
    {
        (SafetyFilter filter, int safe, int admitted) = (Calm.Value.Clone(), 0, 0);
        double[] u = new double[1];
        for (double p = -0.9995; p < 1; p += 0.0199)
        {
            for (double v = -2.2; v < 2.2; v += 0.0197)
            {
                bool canStop = CanStop(p, v);
                safe += canStop ? 1 : 0;
                admitted += filter.Admits([p, v]) ? 1 : 0;
                Assert.True(canStop || !filter.Admits([p, v]), $"p = {p}, v = {v}");
                Assert.True(canStop || filter.Apply([p, v], [0], u) == ControlStatus.Infeasible, $"p = {p}, v = {v}");
            }
        }

        Assert.InRange((double)admitted / safe, 0.9, 1);
    }

    [Fact]
    public void FullThrottleEndsAtRestJustInsideTheWall()
    {
        (SafetyFilter filter, double p, double v) = (Calm.Value.Clone(), -0.8, 0);
        double[] u = new double[1];
        Assert.Equal(ControlStatus.Free, filter.Apply([p, v], [0.25], u));
        Assert.Equal(0.25, u[0]);
        for (int step = 0; step < 1000; step++)
        {
            Assert.NotEqual(ControlStatus.Infeasible, filter.Apply([p, v], [1], u));
            (p, v) = (p + (0.05 * v), v + (0.05 * u[0]));
            Assert.True(p <= 1 && Math.Abs(u[0]) <= 1, $"step {step}");
        }

        Assert.InRange(p, 0.99, 1);
    }

    [Fact]
    public void HostileControlsBreakTheChainButNotTheLookAhead()
    {
        var options = new EvaluationOptions { Trajectories = 1000 };
        Assert.InRange(new SafetyFilter(new Walls()).EvaluateHostile(options).LimitViolations, 500, 1000);
        Audit audit = Noisy.Value.EvaluateHostile(options);
        Assert.Equal((FilterKind.LookAhead, 0), (Noisy.Value.Summary.Kind, audit.LimitViolations));
        Assert.InRange(audit.Limits[0].Closest, 0, 0.02);
    }

    [Fact]
    public void AnOwnControllerIsAuditedWithItsOwnMemoryOnEachTrajectory()
    {
        // A PID whose set-point is beyond the wall.
        List<double> firstTimes = [];
        ControlFunction Create()
        {
            double? integral = null;
            return (t, x, u) =>
            {
                firstTimes.AddRange(integral is null ? [t] : []);
                integral = (integral ?? 0) + (0.05 * (2 - x[0]));
                u[0] = (3 * (2 - x[0])) + integral.Value - x[1];
            };
        }

        var options = new EvaluationOptions { Trajectories = 101 };
        Audit audit = Noisy.Value.Evaluate(Create, options);
        Assert.Equal(new double[101], firstTimes);
        Assert.Equal((101, 0), (audit.Trajectories, audit.LimitViolations));
        Assert.InRange(audit.FinalState["p"].Mean, 0.97, 1);
        Assert.Equal(101, Noisy.Value.Evaluate(Create, options, new Walls { ["motor"] = 0.5 }).LimitViolations);
    }

    [Fact]
    public void TheMeasuredRateIsBelowTheRisk()
    {
        SafetyFilter filter = SafetyFilter.Learn(new Walls { ["chance"] = 1e-2 });
        Audit Lean(SafetyFilter behind) => behind.Evaluate(() => (_, _, u) => u[0] = 1, new EvaluationOptions { Trajectories = 2000 });
        Audit bold = Lean(filter);
        Assert.InRange(bold.ViolationBound95, 0, 1e-2);
        Assert.True(bold.FinalState["p"].Mean > Lean(Noisy.Value).FinalState["p"].Mean);
    }

    [Fact]
    public void BadInputGivesAFiniteControlAndLeavesNoTrace()
    {
        SafetyFilter filter = Noisy.Value.Clone();
        double[] before = new double[1], u = new double[1];
        filter.Apply([0.5, 0.9], [1], before);
        Assert.Equal(ControlStatus.BadInput, filter.Apply([double.NaN, 0], [1], u));
        Assert.Equal(ControlStatus.BadInput, filter.Apply([0, 0], [double.PositiveInfinity], u));
        Assert.Equal(ControlStatus.Infeasible, filter.Apply([1e11, 1e11], [1], u));
        Assert.InRange(u[0], -1, 1);
        Assert.False(filter.Admits([0, double.NaN]));
        filter.Apply([0.5, 0.9], [1], u);
        Assert.Equal(before, u);
    }

    [Fact]
    public void ItAllocatesNothing()
    {
        (SafetyFilter filter, double[] x, double[] nominal, double[] u) = (Noisy.Value.Clone(), new double[2], [1], new double[1]);
        bool[] seen = new bool[4];
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (x[1] = 0; x[1] < 2; x[1] += 0.01)
        {
            seen[(int)filter.Apply(x, nominal, u)] = true;
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.Equal([true, true, true, false], seen);
    }

    [Fact]
    public void StartsThatCannotBeSavedAreReportedWithTheirShare()
    {
        // From p = 0 the motor can stop v <= 1.39, and the backup's nine tenths of it v <= 1.32.
        UnsavedStarts unsaved = Assert.Single(SafetyFilter.Learn(new Thrown()).Summary.UnsavedStarts);
        Assert.Equal("wall.upper", unsaved.Limit);
        Assert.InRange(unsaved.Share, 0.28, 0.38);
        Assert.Empty(Noisy.Value.Summary.UnsavedStarts);
    }

    private static bool CanStop(double p, double v)
    {
        for (double toward = Math.Sign(v); v * toward > 0 && Math.Abs(p) <= 1; v -= 0.05 * toward)
        {
            p += 0.05 * v;
        }

        return Math.Abs(p) <= 1;
    }

    [Sde("""
        param sigma = 0.05, chance = 1e-6, motor = 1
        state p, v
        control u in [-1, 1]
        noise w
        p' = v
        v' = motor*u + sigma*w
        keep wall: -1 <= p <= 1 with risk = chance
        start p ~ uniform(-0.8, 0)
        horizon 6 step 0.05
        """)]
    private sealed partial class Walls;

    [Sde("""
        state p, v
        control u in [-1, 1]
        p' = v
        v' = u
        keep wall: -1 <= p <= 1
        start v ~ uniform(0, 2)
        horizon 4 step 0.05
        """)]
    private sealed partial class Thrown;
}
