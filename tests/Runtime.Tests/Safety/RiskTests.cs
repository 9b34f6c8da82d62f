namespace SafeFbsde.Runtime.Tests.Safety;

public partial class RiskTests
{
    /// <summary>With no validation, which would prefer a policy that stays away from the wall.</summary>
    private static readonly TrainingOptions CostAlone = new() { Loss = new LossWeights { E = 1 } };

    [Theory]
    [InlineData(typeof(SingleIntegrator), 1e-2)]
    [InlineData(typeof(SingleIntegrator), 1e-4)]
    [InlineData(typeof(DoubleIntegrator), 1e-2)]
    [InlineData(typeof(DoubleIntegrator), 1e-4)]
    [InlineData(typeof(TripleIntegrator), 1e-2)]
    [InlineData(typeof(TripleIntegrator), 1e-4)]
    public void PushedIntoTheWallAnIntegratorViolatesLessOftenThanItsRisk(Type model, double risk)
    {
        var system = (SdeSystem)Activator.CreateInstance(model);
        system["risk"] = risk;
        Audit audit = Trainer.Train(system, new TrainingOptions { TestTrajectories = risk < 1e-3 ? 500_000 : 100_000 }).Test;
        Assert.True(system.Info.Keeps[0].RiskIsBound);
        Assert.True(audit.ConstrainedSteps > audit.Trajectories * system.Info.Steps / 2);
        Assert.InRange((double)audit.LimitViolations / audit.Trajectories, 0, risk);

        // The bound is on the last stage going negative, and is not loose there: a margin far too wide would fail this.
        Assert.InRange((double)audit.BarrierViolations / audit.Trajectories, risk / 20, risk);
    }

    [Fact]
    public void ThePapersConditionDoesNotHoldTheSameWall() =>
        Assert.InRange(Trainer.Train(new SingleIntegratorBarrier(), CostAlone).Test.LimitViolations, 4096 / 2, 4096);

    /// <summary>
    /// With dx = u dt + dw and h = x, u = -x meets the paper's condition everywhere. From x = 1 the path still reaches 0 by t = 1
    /// with chance erfc(1/sqrt(e² - 1)) = 0.576. Checking only at the steps misses a few crossings.
    /// </summary>
    [Fact]
    public void ThePapersTheoremHasACounterexample()
    {
        Audit audit = Trainer.Train(new Counterexample(), CostAlone with { Iterations = 1, Hidden = 1, TestTrajectories = 8000 }).Test;
        Assert.Equal(0, audit.InfeasibleSteps);
        Assert.Equal(0.57, (double)audit.LimitViolations / audit.Trajectories, 0.025);
    }

    [Fact]
    public void NoiseBeforeTheLastStageGetsAMargin()
    {
        TrainingResult result = Trainer.Train(new Slippery(), new TrainingOptions { TestTrajectories = 20_000 });
        Assert.False(result.System.Info.Keeps[0].RiskIsBound);
        Assert.InRange(result.Test.Limits[0].Closest, -0.2, 0.2);
        Assert.InRange(result.Test.LimitViolations, 0, 0.01 * 20_000);
    }

    [Fact]
    public void ALimitThatMovesIsKept()
    {
        Audit audit = Trainer.Train(new Chased()).Test;
        Assert.Equal(0, audit.LimitViolations);
        Assert.InRange(audit.FinalState["p"].Mean, 4, 4.3);
    }

    [Theory]
    [InlineData("p0", -1, "breaks keep 'ahead' by 1")]
    [InlineData("v0", -10, "stage 1 of its chain is -5. Raise its rate")]
    public void AStartWhoseChainIsNegativeIsRefusedWithARemedy(string parameter, double value, string message) =>
        Assert.Contains(message, Assert.Throws<ModelException>(() => new Trainer(new Chased { [parameter] = value })).Message, StringComparison.Ordinal);

    [Sde("""
        state x
        control u
        noise w
        x' = u + w
        watch positive: x >= 0
        barrier h: x
        start x = 1
        cost running (u + 100)^2
        horizon 1 step 0.001
        """)]
    private sealed partial class Counterexample;

    [Sde("""
        state p, v
        control u
        noise w[2]
        p' = v + 0.3*w[1]
        v' = u + 0.1*w[2]
        keep wall: p <= 1 with risk = 0.01
        cost running 100*(p - 3)^2 + 0.01*u^2
        horizon 2 step 0.02
        train batch = 64, iterations = 100, hidden = 8
        """)]
    private sealed partial class Slippery;

    [Sde("""
        param p0 = 1, v0 = 0
        state p, v
        control u
        noise w
        p' = v
        v' = u + 0.2*w
        keep ahead: p >= t^2 with method = chain
        start p = p0, v = v0
        cost running p^2 + 0.01*u^2
        horizon 2 step 0.02
        train batch = 64, iterations = 100, hidden = 8
        """)]
    private sealed partial class Chased;
}
