using SafeFbsde.Systems;
using SafeFbsde.TestSupport;

namespace SafeFbsde.Runtime.Tests.Plants;

public class CauseTests
{
    private const string Lift = """
        param gear = 16, mass = 4.5, drum = 0.019, Kt = 0.0248, Kv = 50.3, Rm = 0.057
        state h, v
        control V in [-12, 12]
        noise w
        h' = v
        v' = -gear^2*Kt/(Rm*drum^2*mass*Kv)*v + gear*Kt/(Rm*drum*mass)*V + 0.1*w
        keep top: h <= 1
        cost running ((h - 0.9)/0.025)^2 + (v/0.25)^2 + (V/12)^2
        horizon 3 step 0.02
        """;

    private static readonly TrainingOptions Brief = new() { Iterations = 12, Batch = 16, TestTrajectories = 512 };

    [Fact]
    public void AStiffPlantGetsSubstepsAndTrains()
    {
        SdeSystem lift = Models.Compile(Lift);
        TrainingResult result = Trainer.Train(lift, Brief);
        Assert.Equal((19, 0, 0), (result.Test.Substeps, result.Training.LimitViolations, result.Refined.LimitViolations));
        Assert.Equal(0.9, result.Test.FinalState["h"].Mean, 0.02);
        Assert.Equal(result.Test.Cost, result.Policy.Evaluate(lift, new EvaluationOptions { Trajectories = 512 }).Cost);
    }

    [Fact]
    public void TooFewSubstepsAreRefusedWithTheNumberNeeded() =>
        Says(Assert.Throws<ModelException>(() => new Trainer(Models.Compile(Lift + " with substeps = 2"))).Message, "too long", "substeps = 19");

    /// <summary>Euler inflates its swing six times over the horizon, which is inaccurate but not unstable.</summary>
    [Fact]
    public void AnUndampedSwingKeepsEuler()
    {
        using var trainer = new Trainer(Models.Compile("state a, b\ncontrol u\na' = b\nb' = -15*a + u\ncost running u^2\nhorizon 5 step 0.05"));
        Assert.Equal(0, trainer.Settings.Substeps);
    }

    [Fact]
    public void APlantThatTurnsStiffLaterIsToldOfItsStep() => Says(
        Diverged("state x, k\nx' = -k*(x - 1)\nk' = 77\nstart x = 0\ncost running x^2\nhorizon 5 step 0.1"), "too long for the plant", "substeps");

    [Fact]
    public void APlantThatRunsAwayIsNotToldOfItsStep() => Says(
        Diverged("state x\ncontrol u in [-1, 1]\nx' = x^3 + u\nstart x = 1.5\ncost running x^2 + u^2\nhorizon 2 step 0.1"), "ran away: x was");

    [Theory]
    [InlineData("")]
    [InlineData(" with substeps = 2")]
    public void AnUndefinedTermIsNamedWithItsLineAndState(string substeps)
    {
        TrainingResult result = Trainer.Train(Models.Compile("""
            state r
            control u
            noise w
            r' = 0.5*(0.04 - r) + u + 0.2*sqrt(r)*w
            start r = 0.04
            cost running (r - 0.04)^2 + u^2
            horizon 2 step 0.02
            """ + substeps), Brief);
        Assert.True(result.Test.NonFinite > 0);
        Assert.All([result.Training, result.Test], audit => Says(audit.NonFiniteCause, "sqrt(r)", "line 4", "r = -"));
    }

    [Fact]
    public void ThePlantsOwnControlLimitsHold()
    {
        SdeSystem system = Models.Compile("""
            param most = 5
            state x
            control u in [-most, most]
            noise w
            x' = 1 + u + 0.1*w
            keep wall: x <= 1
            cost running x^2 + 0.1*u^2
            horizon 2 step 0.02
            """);
        Policy policy = Trainer.Train(system, Brief).Policy;
        system["most"] = 0.1;
        Audit audit = policy.Evaluate(system);
        Assert.Equal((4096, 0.1f), (audit.LimitViolations, audit.LargestControl));
        Assert.Equal(1.8, audit.FinalState["x"].Mean, 0.02);
    }

    [Fact]
    public void ARunTooLargeForMemoryIsRefusedWithItsNeed()
    {
        SdeSystem system = Models.Compile("state x\ncontrol u\nx' = u\ncost running x^2 + u^2\nhorizon 20000 step 0.02");
        var options = new TrainingOptions { Objective = Objective.Paper, Hidden = 2048, Threads = 16 };
        Says(Assert.Throws<ModelException>(() => new Trainer(system, options)).Message, "needs about 15,", " GB for its 1,000,000 steps");
    }

    [Fact]
    public void AWideNetworksGradientsFitOneMessage()
    {
        var pendulum = new Pendulum();
        var buckets = new SafeFbsde.Fused.Buckets(
            new SafeFbsde.Network.LstmNetwork(2, 1200, 2).Pack(), new Audits.TallyLayout(new Problem(pendulum, pendulum, constrained: true)));
        buckets.Prepare(tiles: 32, withGradient: false);
        Assert.InRange(buckets.Count * 12L * 1200 * 1200 * sizeof(float), 1, int.MaxValue);
    }

    /// <summary>Uncancelled, the one iteration would take hours.</summary>
    [Fact]
    public void CancellationStopsAnIterationOfAnySize()
    {
        using var trainer = new Trainer(new Pendulum(), new TrainingOptions { Batch = 1_000_000_000 });
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(0.5));
        Assert.Throws<OperationCanceledException>(() => trainer.Step(stop.Token));
        Assert.Equal(0, trainer.Iteration);
    }

    private static string Diverged(string model) => Assert.Throws<TrainingDivergedException>(() => Trainer.Train(Models.Compile(model), Brief)).Message;

    private static void Says(string message, params string[] phrases) =>
        Assert.All(phrases, phrase => Assert.Contains(phrase, message, StringComparison.Ordinal));
}
