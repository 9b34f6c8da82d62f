using SafeFbsde.Training;

namespace SafeFbsde.Runtime.Tests.Safety;

/// <summary>Models whose rows are at an edge: no noise, hidden noise, a gain that may vanish, a start that may lie outside.</summary>
public partial class RowTests
{
    private static readonly TrainingOptions Quick = new() { Iterations = 60, Batch = 32, TestTrajectories = 1024, Threads = 1 };

    [Fact]
    public void WithNoNoiseTheWallIsReachedButNotPassedByRounding()
    {
        TrainingResult result = Trainer.Train(new Quiet(), Quick);
        Assert.Equal((0, 0, 0), (result.Training.LimitViolations, result.Test.LimitViolations, result.Test.BarrierViolations));

        // The floor is 1e-5 of the start's 0.9, and a plan may stop a little short of it.
        Assert.InRange(result.Test.Limits[0].Closest, 8.9e-6, 1e-4);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e6)]
    public void TheFloorOfTheMarginHardlySeesWhereZeroLies(double wall) =>
        Assert.Equal(9e-6 + (1e-14 * Math.Abs(wall - 0.9)) + 1e-12, new Quiet { Wall = wall }.Constraints([0])[0].Margin, 1e-14);

    [Fact]
    public void AStartOnTheLimitTrainsWithoutAViolation()
    {
        TrainingResult result = Trainer.Train(new Price(), Quick);
        Assert.Equal((0, 0, 0), (result.Training.LimitViolations, result.Test.LimitViolations, result.Training.InfeasibleSteps));

        // Buy 1 at a price of 1 and sell it at 10, with 0.01 of wear each way.
        Near.Relative(-8.98, result.Test.Cost, 1e-3);
    }

    [Fact]
    public void NoiseThatVanishesInTwoQuadrantsGetsItsMarginInTheOthers()
    {
        // 3.0902 is the normal's upper 0.1% point.
        Assert.Equal(3.0902 * Math.Sqrt(0.02) * 2, new Quadrant().Constraints([0, 1, -1])[0].Margin, 1e-4);
        Assert.InRange(new Quadrant().Constraints([0, 1, 1])[0].Margin, 1e-5, 1.1e-5);
    }

    [Theory]
    [InlineData(typeof(ZeroGain), 0, true)]
    [InlineData(typeof(ZeroGain), 1e-10, false)]
    [InlineData(typeof(ZeroGain), -1e-10, false)]
    [InlineData(typeof(UnitGain), 0, true)]
    [InlineData(typeof(UnitGain), 1e-10, false)]
    public void AGainThatVanishesIsPassedOver(Type model, double e, bool isBound)
    {
        var system = (SdeSystem)Activator.CreateInstance(model);
        system["e"] = e;
        TrainingResult result = Trainer.Train(system, Quick);
        Assert.Equal((0, 0, 0), (result.Training.LimitViolations, result.Test.LimitViolations, result.Test.InfeasibleSteps));
        Near.Relative(4.33, result.Test.Cost, 0.02);
        Assert.InRange(result.Test.LargestControl, 0, 20);
        Assert.Equal(isBound, KeepRisk.Of(result.Test.Problem)[0].IsExact);
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(0.03, true)]
    [InlineData(0.005, false)]
    public void AGainThatActsWithinAStepIsUsed(double e, bool isUsed)
    {
        var system = new ZeroGain { E = e };
        ConstraintTerms row = system.Constraints([2, 3])[0];
        Near.Equal(isUsed ? [2, -e] : [3 + (5 * 2), -1 - (5 * e)], [row.H, row.C[0]], 1e-12);
        TrainingResult result = Trainer.Train(system, Quick);
        Assert.Equal((0, 0), (result.Training.LimitViolations, result.Test.LimitViolations));
        Assert.Equal(isUsed, KeepRisk.Of(result.Test.Problem)[0].IsExact);
    }

    [Theory]
    [InlineData("a", "with a = 0, no control can move keep 'wall'")]
    [InlineData("b", "with b = 0, no control can move barrier 'h'")]
    public void ARowThatNoControlCanMoveIsRefused(string parameter, string message)
    {
        var system = new Switched { [parameter] = 0 };
        Assert.Contains(message, Assert.Throws<ModelException>(() => new Trainer(system)).Message, StringComparison.Ordinal);
        new Trainer(system, Quick with { Unsafe = true }).Dispose();
        new Trainer(new Switched(), Quick).Dispose();
    }

    /// <summary>From tables, Q(4) = 3.1671e-5 and Q(5) = 2.8665e-7.</summary>
    [Theory]
    [InlineData(0.25, 0, 0, 3.1671e-5)]
    [InlineData(0.12, 0.16, 0, 2.8665e-7)]
    [InlineData(0.125, 0, 0.5, 3.1671e-5)]
    [InlineData(0, 0, 1, 0)]
    [InlineData(0, 0, 1.1, double.NaN)]
    public void TheStartHasItsOwnShareOfTheRisk(double a, double b, double c, double share)
    {
        var system = new Scattered { A = a, B = b, C = c };
        Assert.Equal(share, KeepRisk.Of(new Problem(system, system, constrained: true))[0].StartShare, share > 0 ? 1e-4 * share : 0);
        Assert.False(system.Info.Keeps[0].RiskIsBound);
    }

    /// <summary>Of 256 trials at 1%, 6 or more have a chance of 4.5%, and 7 or more of 1.5%.</summary>
    [Theory]
    [InlineData(1e-2, 6, 0)]
    [InlineData(1e-2, 10, 4)]
    [InlineData(1e-6, 1, 1)]
    public void ValidationCountsOnlyViolationsBeyondTheRisk(double risk, int violations, int failures)
    {
        using var trainer = new Trainer(new SingleIntegrator { Risk = risk }, Quick);
        Audits.Tally tally = trainer.State.Audit;
        tally[Audits.Total.Trajectories] = 256;
        tally[tally.Layout.Violations][0] = violations;
        Assert.Equal(failures, Score.Of(tally).Failures);
    }

    [Theory]
    [InlineData(typeof(Quiet), true)]
    [InlineData(typeof(Price), true)]
    [InlineData(typeof(SingleIntegrator), false)]
    [InlineData(typeof(ZeroGain), false)]
    [InlineData(typeof(Switched), false)]
    [InlineData(typeof(Scattered), false)]
    public void OnlyALimitThatIsLinearInTimeHoldsBetweenSteps(Type model, bool holds) =>
        Assert.Equal(holds, ((SdeSystem)Activator.CreateInstance(model)).Info.Keeps[0].HoldsBetweenSteps);

    [Fact]
    public void AFilterAndAControllerTellAStateBeyondTheWall()
    {
        (var filter, double[] u, double[] beyond) = (new SafetyFilter(new Switched()), new double[1], [1.5, 0]);
        var controller = new Controller(Trainer.Train(new Switched(), Quick with { Iterations = 1 }).Policy, new Switched());
        Assert.Equal(ControlStatus.Free, filter.Apply(beyond, [-100], u));
        foreach (double[] x in new double[][] { [0, 0], [1, 2], beyond, [0, 2.1], [0, -3.1], [double.NaN, 0] })
        {
            bool inside = x[0] <= 1 && x[1] is >= -3 and <= 2;
            Assert.Equal((inside, inside), (filter.IsInside(x, 0), controller.IsInside(x)));
        }

        Assert.True(filter.IsInside([0, -3.1], 1));
        Assert.Throws<ArgumentException>(() => filter.IsInside(beyond));
        long before = GC.GetAllocatedBytesForCurrentThread();
        _ = filter.IsInside(beyond, 0) | controller.IsInside(beyond);
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [Sde("""
        param wall = 0
        state x
        control u
        x' = u
        keep below: x <= wall
        start x = wall - 0.9
        cost running (u - 20)^2
        horizon 1 step 0.1
        """)]
    private sealed partial class Quiet;

    [Sde("""
        state E
        control P in [-1, 1]
        E' = P
        keep soc: E >= 0
        cost running if(t < 1, 1, 10)*P + 0.01*P^2
        horizon 2 step 0.1
        """)]
    private sealed partial class Price;

    [Sde("""
        state p, x, y
        control u
        noise w
        p' = u + (sqrt((x*y)^2) - x*y)*w
        x' = 0
        y' = 0
        keep wall: p <= 1 with risk = 0.05
        horizon 1 step 0.02
        """)]
    private sealed partial class Quadrant;

    [Sde("""
        param e = 0
        state p, v
        control u
        noise w
        p' = v + e*u
        v' = u + 0.1*w
        keep floor: p >= 0
        start p = 1
        cost running (p + 1)^2 + 0.1*u^2
        horizon 2 step 0.02
        """)]
    private sealed partial class ZeroGain;

    [Sde("""
        param e = 1
        state p, v
        control u
        noise w
        p' = v + e*u
        v' = u + 0.1*w
        keep floor: p >= 0
        start p = 1
        cost running (p + 1)^2 + 0.1*u^2
        horizon 2 step 0.02
        """)]
    private sealed partial class UnitGain;

    [Sde("""
        param a = 1, b = 1
        state x, y
        control u
        x' = a*(2 + sin(y))*u
        y' = b*u
        keep wall: x <= 1
        barrier h: 2 - y
        watch low: y >= -3 - t
        cost running x^2 + u^2
        horizon 1 step 0.1
        """)]
    private sealed partial class Switched;

    [Sde("""
        param a = 0.25, b = 0, c = 0
        state x, y, z
        control u
        x' = u - x
        y' = 0
        z' = 0
        keep wall: x + y + z <= 1
        start x ~ normal(0, a), y ~ normal(0, b), z ~ uniform(-c, c)
        cost running x^2 + u^2
        horizon 1 step 0.1
        """)]
    private sealed partial class Scattered;
}
