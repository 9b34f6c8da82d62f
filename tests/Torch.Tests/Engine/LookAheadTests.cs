using SafeFbsde.Audits;
using SafeFbsde.LookAhead;
using SafeFbsde.TestSupport;
using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

/// <summary>The fused engine runs the look-ahead on float lanes with its own adjoint, and torch in double with Jacobians.</summary>
public class LookAheadTests
{
    // The cost pulls it through the wall, and the motor is weak. The first limit never binds, so that wrong blame would show.
    // With a burst, y wanders to the root of a negative number in some trajectories.
    private const string Wall = """
        param sigma = 0.05, burst = 0
        state p, v, y
        control u in [-1, 1]
        noise w[2]
        p' = v
        v' = u + sigma*w[1]
        y' = burst*(sqrt(y + 0.8)/10 + w[2])
        keep speed: v <= 4 with method = lookahead
        keep wall: p <= 1
        start p ~ uniform(-0.2, 0.2), v ~ uniform(0.6, 0.9)
        cost running (p - 2)^2 + 0.1*u^2
        horizon 2 step 0.05
        """;

    // A unicycle whose goal lies behind a post that drifts. R is full.
    private const string Unicycle = """
        state x, y, heading, speed
        control a in [-1, 1], turn in [-1.5, 1.5]
        noise w[2]
        x' = speed*cos(heading)
        y' = speed*sin(heading)
        heading' = turn + 0.05*w[1]
        speed' = a - 0.2*speed^2 + 0.05*w[2]
        keep post: (x - 1.5)^2 + (y - 0.05*t)^2 >= 0.25 with method = lookahead
        start y ~ uniform(0.1, 0.4), speed = 0.8
        cost running (x - 3)^2 + y^2 + 0.2*(a^2 + a*turn/2 + turn^2)
        horizon 2 step 0.05 with substeps = 2
        """;

    private static readonly Lazy<SdeSystem[]> Compiled = new(() => Models.CompileAll([Wall, Unicycle], withTorch: true));

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void TheEnginesAgreeAlongALearnedBackup(int model)
    {
        var bench = Bench.Planned(Compiled.Value[model], NetworkKind.Memoryless);
        Assert.NotNull(bench.Pass.Backup);
        var led = bench.AssertEnginesAgreeLeadingInsideOrNot();
        Assert.InRange(led, 0.01, double.MaxValue);

        // The cost changes with no margins and a single step, so it was the look-ahead that acted, not only the bounds.
        var cost = bench.Run(new TorchEngine()).Tally.MeanCost;
        bench.Pass.Backup = bench.Pass.Backup with { Steps = 1, Margins = new float[bench.Pass.Backup.Margins.Length] };
        Assert.NotEqual(cost, bench.AssertEnginesAgree().MeanCost, 1e-3 * cost);
    }

    [Fact]
    public void TheEnginesAgreeWhenTheNoiseOutrunsTheMargins()
    {
        var bench = Braking(batch: 32, sigma: 0.4);
        bench.AssertEnginesAgreeLeadingInsideOrNot();
        var audit = bench.Run(new TorchEngine()).Tally;
        Assert.InRange(audit[Total.LimitViolations], 1, 31);
        Assert.Equal(audit[Total.LimitViolations], audit[Total.BarrierViolations]);
        Assert.True(audit[Total.InfeasibleSteps] > 0);
    }

    [Fact]
    public void TheEnginesAgreeWhenSomeTrajectoriesStopBeingFinite() =>
        Assert.InRange(Braking(batch: 32, burst: 0.7).AssertEnginesAgree()[Total.NonFinite], 1, 31);

    /// <summary>
    /// The gradient leaves out the rows' curvature. A linear model under a constant backup has none, so each cut is exact, and the
    /// tolerance is the chain's: 1e-5 of each tensor's gradient, for the rounding of the differences.
    /// </summary>
    [Fact]
    public void InFloat64TheGradientOfTheCostMatchesFiniteDifferences()
    {
        var bench = Braking(batch: 6);
        bench.Pass.Loss = LossWeights.CostOnly;

        // The filter holds the policy back at more than half of the steps.
        var audit = bench.Run(new TorchEngine()).Tally;
        Assert.Equal((0, 0), (audit[Total.LimitViolations], audit[Total.InfeasibleSteps]));
        Assert.InRange(audit[Total.ConstrainedSteps], 6 * 20, 6 * 40);
        EngineGradientTests.AssertMatchesFiniteDifferences(bench, step: 1e-6);
    }

    [Fact]
    public void ThreadsChangeNothingAndASessionFollowsItsPassesBackup()
    {
        var bench = Braking(batch: 32, sigma: 0.4);
        using var session = bench.Open(new TorchEngine(), threads: 3);
        var wide = bench.Pass.Backup with { Margins = Array.ConvertAll(bench.Pass.Backup.Margins, margin => 3 * margin) };
        foreach (var backup in new[] { bench.Pass.Backup, wide, null })
        {
            bench.Pass.Backup = backup;
            var (expected, actual) = (bench.Run(new TorchEngine()), bench.Run(session));
            Near.Equal(expected.Gradient, actual.Gradient, 1e-6);
            Assert.Equal(expected.Tally.Values.ToArray(), actual.Tally.Values.ToArray());
        }
    }

    [Fact]
    public void NoTensorOutlivesAPass()
    {
        var bench = Braking(batch: 4);
        using var session = bench.Open(new TorchEngine());
        bench.Run(session);
        GC.Collect();
        GC.WaitForPendingFinalizers();
        var warm = Tensor.TotalCount;
        bench.Run(session);
        bench.Run(session, withGradient: false);
        Assert.Equal(warm, Tensor.TotalCount);
    }

    [Fact]
    public void TrainingLeansOnTheWallAndKeepsIt()
    {
        var system = Compiled.Value[0];
        var result = Trainer.Train(system, new() { Engine = new TorchEngine(), Iterations = 8, Batch = 32, TestTrajectories = 128 });
        Assert.Equal(("torch", FilterKind.LookAhead), (result.Engine, result.Filter.Kind));
        Assert.Equal((0, 0), (result.Test.LimitViolations, result.Test.NonFinite));
        Assert.True(result.Test.ConstrainedSteps > 0);

        // The stored policy carries the backup to the fused engine.
        Assert.Equal(result.Test.Cost, result.Policy.Evaluate(system, new() { Trajectories = 128 }).Cost, 1e-4 * result.Test.Cost);
    }

    /// <summary>A policy that pushes at the wall with about half of the motor, and a backup that only brakes.</summary>
    private static Bench Braking(int batch, double sigma = 0.05, double burst = 0)
    {
        const int Steps = 30;
        var system = Compiled.Value[0].Clone();
        (system["sigma"], system["burst"]) = (sigma, burst);
        var bench = new Bench(system, batch, outputScale: 0.3f, network: NetworkKind.Memoryless);
        bench.Pass.Weights = Array.ConvertAll(bench.Pass.Weights, weight => weight / 4);
        bench.Pass.Weights[bench.Layout.Tensors.Single(tensor => tensor.Name == "linear.bias").Offset + 1] = -0.35;
        var backup = new Backup
        {
            Centre = [0, 0, 0],
            Scale = [1, 1, 0],
            Sizes = [5, 5],
            SeenSides = [],
            TimeScale = 0,
            Middle = [-0.7],
            Reach = [0],
            Width = Backup.Block,
            Metric = [3],
            Scheme = bench.Problem.Scheme,
            Steps = Steps,

            // The control has no effect on the position until the second step.
            Margins = [0.1f, 0, .. Enumerable.Repeat(0.1f, 2 * (Steps - 1))],
        };
        bench.Pass.Backup = backup with { Weights = new float[backup.WeightCount] };
        return bench;
    }
}
