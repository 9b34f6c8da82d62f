using SafeFbsde.Systems;

namespace SafeFbsde.Runtime.Tests.LookAhead;

/// <summary>Which filter a run gets, and that each kind of limit and control trains through a look-ahead.</summary>
public partial class ChoiceTests
{
    private static readonly TrainingOptions Short = new() { Iterations = 20, TestTrajectories = 256 };

    [Fact]
    public void ThePapersTasksKeepTheChain()
    {
        SdeSystem[] tasks =
        [
            new PendulumKeep(), new CartPoleBalanceKeep(), new CartPoleSwingUpKeep(), new CarObstaclesKeep(), new FourCarsKeep(),
            new Pendulum(),
        ];
        Assert.All(tasks, task => Assert.Equal(FilterKind.Chain, SafetyFilter.Learn(task).Summary.Kind));
    }

    [Fact]
    public void TheModelAndThePapersObjectiveOverrideTheChoice()
    {
        static FilterKind Kind(SdeSystem system, TrainingOptions options)
        {
            using var trainer = new Trainer(system, options);
            return trainer.Settings.Filter(system.Info);
        }

        Assert.Equal(FilterKind.LookAhead, Kind(new Gate(), new()));
        Assert.Equal(FilterKind.Chain, Kind(new Gate(), new() { Objective = Objective.Paper }));
        Assert.Equal(FilterKind.None, Kind(new Gate(), new() { Unsafe = true }));
        Assert.Equal(FilterKind.Chain, Kind(new AsksForChain(), new()));
        Assert.Equal(FilterKind.LookAhead, Kind(new FarFromZero(), new()));
    }

    [Fact]
    public void AMovingLimitIsFollowedAndTheResultDoesNotDependOnThreads()
    {
        List<string> events = [];
        using var trainer = new Trainer(new Gate(), Short with { Threads = 1, OnFilterChosen = filter => events.Add($"{filter.Kind}") });
        while (trainer.Iteration < trainer.Iterations)
        {
            events.Add($"{trainer.Step().Iteration}");
        }

        TrainingResult result = trainer.Finish(), other = Trainer.Train(new Gate(), Short with { Threads = 3 });
        Assert.Equal(["LookAhead", "1"], events.Take(2));
        AssertSafe(result);
        Assert.InRange(result.Test.FinalState["p"].Mean, 0.9 + (0.6 * Math.Sin(4)), 1 + (0.6 * Math.Sin(4)));
        Assert.Equal(result.Policy.Backup.Weights, other.Policy.Backup.Weights);
        Assert.Equal(result.Policy.Weights, other.Policy.Weights);
        Assert.Throws<ArgumentException>(() => result.Policy.CreateFilter(new Gate()).Apply([0, 0], [0], new double[1]));
    }

    [Fact]
    public void AStartTooFastForTheChainNeedsNoRateAndNoBounds()
    {
        TrainingResult result = Trainer.Train(new FastStart(), Short);
        AssertSafe(result);
        Assert.Contains("too fast", result.Filter.Reason, StringComparison.Ordinal);
    }

    [Fact]
    public void StatesFarFromZeroAndSubstepsAreLookedAlongAsTheyAreSimulated()
    {
        TrainingResult result = Trainer.Train(new FarFromZero(), Short with { Iterations = 5, TestTrajectories = 32 });
        AssertSafe(result);
        Assert.InRange(result.Test.FinalState["p"].Mean, 1e7 + 0.9, 1e7 + 1);
    }

    [Fact]
    public void TheControllerFliesTheEnginesTrajectory()
    {
        var system = new ThreeMotors();
        TrainingResult result = Trainer.Train(system, Short);
        AssertSafe(result);
        var controller = new Controller(result.Policy, system);
        double[] x = system.Start(), u = new double[3];
        int constrained = 0;
        for (int step = 0; step < system.Info.Steps; step++)
        {
            constrained += controller.Step(x, u) == ControlStatus.Constrained ? 1 : 0;
            x = [.. x.Select((value, i) => value + (0.1 * (i < 3 ? x[i + 3] : u[i - 3])))];
        }

        Assert.True(constrained > 5);
        Near.Equal([.. result.Test.FinalState.Values.Take(3).Select(state => state.Mean)], x[..3], 2e-3);
        Assert.All(x[..3], p => Assert.InRange(p, 0.9, 1));
    }

    private static void AssertSafe(TrainingResult result)
    {
        Assert.Equal(FilterKind.LookAhead, result.Filter.Kind);
        Assert.Equal([0, 0, 0], [result.Training.LimitViolations, result.Test.LimitViolations, result.Hostile.LimitViolations]);
    }

    [Sde("""
        state p, v
        control u in [-2, 2]
        noise w
        p' = v
        v' = u + 0.05*w
        keep gate: -1 + 0.6*sin(t) <= p <= 1 + 0.6*sin(t)
        cost running (p - 2)^2 + 0.01*u^2
        horizon 4 step 0.1
        """)]
    private sealed partial class Gate;

    [Sde("""
        state p, v
        control u in [-1, 1]
        p' = v
        v' = u
        keep wall: p <= 1 with method = chain
        cost running (p - 2)^2 + u^2
        horizon 4 step 0.1
        """)]
    private sealed partial class AsksForChain;

    [Sde("""
        state p, v
        control u
        noise w
        p' = v
        v' = u + 0.1*w
        keep wall: p <= 1
        start v = 8
        cost running (p - 2)^2 + 0.001*u^2
        horizon 1 step 0.02
        """)]
    private sealed partial class FastStart;

    [Sde("""
        state p, v
        control u in [-1, 1]
        p' = v
        v' = u
        keep wall: 1e7 - 1 <= p <= 1e7 + 1 with method = lookahead
        start p = 1e7
        cost running (p - 1e7 - 2)^2 + 0.01*u^2
        horizon 4 step 0.25 with substeps = 2
        """)]
    private sealed partial class FarFromZero;

    [Sde("""
        state p[3], v[3]
        control u[3] in [-1, 1]
        p[i]' = v[i] for i in 1..3
        v[i]' = u[i] for i in 1..3
        keep wall[i]: -1 <= p[i] <= 1 for i in 1..3
        start p = [0, -0.3, 0.4]
        cost running sum((p[i] - 2)^2 + 0.01*u[i]^2 for i in 1..3)
        horizon 4 step 0.1
        """)]
    private sealed partial class ThreeMotors;
}
