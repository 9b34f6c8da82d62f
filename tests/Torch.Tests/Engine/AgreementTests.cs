using SafeFbsde.Audits;
using SafeFbsde.Engines;
using SafeFbsde.Systems;
using SafeFbsde.TestSupport;

namespace SafeFbsde.Torch.Tests;

/// <summary>The engines share no arithmetic: one has generated adjoints and an active-set QP, the other autograd and the QP layer.</summary>
public class AgreementTests
{
    private const string Limited = """
        param push = 0.5
        state p, v, y
        control a in [-1, 0.6], b in [-inf, 0.2]
        noise w[2]
        p' = v
        v' = a + 0.3*b + push*cos(3*t) + 0.2*(1 + p^2/4)*w[1]
        y' = b - y + 0.1*w[1] + 0.2*w[2]
        watch wall: p <= 1 + t
        barrier slow: 1 + t - p - v
        start p ~ uniform(-0.3, 0.3), y ~ normal(1, 0.2)
        cost running (p - 2)^2 + y^2 + a^2 + a*b/2 + b^2 + y*a
        cost terminal abs(p - 2) + v^2
        horizon 1 step 0.05
        """;

    // The push grows past what the control can hold, so the rows conflict with its limits, and then some paths cross the wall.
    private const string Overpowered = """
        state x, y
        control u in [-1, 1], r
        noise w[2]
        x' = 2.2*t + u + 0.4*w[1]
        y' = x + r + 0.1*w[2]
        keep wall: x <= 1 with risk = 0.01, method = chain
        cost running (x - 2)^2 + y^2 + u^2 + r^2
        horizon 1.5 step 0.05
        """;

    // Paths that stray far blow up in a few steps; those that stray the other way reach the root of a negative number.
    private const string Explosive = """
        state x
        control u
        noise w
        x' = if(x > 0.7, 50*x^5, 0) + sqrt(x + 0.8)/10 + u + w
        watch near: -2 <= x <= 2
        cost running x^2 + u^2
        horizon 1 step 0.05
        """;

    private const string Far = """
        state x
        control u
        noise w
        x' = u + 0.3*w
        keep wall: x <= 1e6 + 0.5
        start x ~ uniform(1e6 - 0.2, 1e6 + 0.2)
        cost running (x - 1e6 - 1)^2 + 0.1*u^2
        horizon 1 step 0.05
        """;

    private static readonly string[] PapersTasks =
    [
        nameof(Pendulum), nameof(CartPoleSwingUp), nameof(CartPoleBalance), nameof(CartPoleBalanceBoth),
        nameof(CarObstacles), nameof(FourCars),
    ];

    private static readonly Lazy<SdeSystem[]> Compiled = new(() => Models.CompileAll([Limited, Overpowered, Explosive], withTorch: true));

    private static readonly Lazy<SdeSystem[]> Finer = new(() => Models.CompileAll([Limited + " with substeps = 3", Far], withTorch: true));

    [Theory]
    [InlineData(NetworkKind.Lstm)]
    [InlineData(NetworkKind.Memoryless)]
    public void TheEnginesAgreeWithSubsteps(NetworkKind network)
    {
        new Bench(Finer.Value[0], network: network).AssertEnginesAgree();
        Bench.Planned(Finer.Value[0], network).AssertEnginesAgree();
    }

    [Fact]
    public void TheEnginesAgreeFarFromZero() => Bench.Planned(Finer.Value[1], NetworkKind.Memoryless).AssertEnginesAgree();

    public static TheoryData<string, NetworkKind> Tasks
    {
        get
        {
            TheoryData<string, NetworkKind> cases = [];
            foreach (var task in PapersTasks.SelectMany(name => new[] { name, name + "Keep" }))
            {
                cases.Add(task, NetworkKind.Memoryless);
                cases.Add(task, NetworkKind.Lstm);
            }

            return cases;
        }
    }

    [Theory]
    [MemberData(nameof(Tasks))]
    public void OnThePapersTasksUnderThePapersLaw(string task, NetworkKind network)
    {
        // In these, a policy this mild meets no row.
        var staysInside = task is nameof(CartPoleSwingUpKeep) || (network == NetworkKind.Lstm &&
            task is nameof(CarObstacles) or nameof(CarObstaclesKeep) or nameof(FourCars) or nameof(FourCarsKeep));
        var bench = Bench.Calibrated(Create(task), network);
        foreach (var loss in new[] { LossWeights.Paper, new LossWeights { A = 0.01, B = 1e-3, E = 1 } })
        {
            bench.Pass.Loss = loss;
            Assert.True(bench.AssertEnginesAgree()[Total.ConstrainedSteps] > 0 || staysInside, "No row or bound was active.");
        }
    }

    [Theory]
    [MemberData(nameof(Tasks))]
    public void OnThePapersTasksAroundAPlan(string task, NetworkKind network)
    {
        // These plans hold a balance well inside the limits, so a small correction meets no row.
        var staysInside = task is nameof(Pendulum) or nameof(PendulumKeep) or nameof(CartPoleBalance) or nameof(CartPoleBalanceKeep)
            or nameof(CartPoleBalanceBothKeep);
        Bench.Planned(Create(task), network).AssertEnginesAgreeLeadingInsideOrNot(mustBeFiltered: !staysInside);
    }

    [Theory]
    [InlineData(NetworkKind.Memoryless, true)]
    [InlineData(NetworkKind.Memoryless, false)]
    [InlineData(NetworkKind.Lstm, true)]
    [InlineData(NetworkKind.Lstm, false)]
    public void OnWhatRowsAndBoundsBlock(NetworkKind network, bool planned)
    {
        Bench Of(SdeSystem system) => planned ? Bench.Planned(system, network) : new Bench(system, outputScale: 5, network: network);
        Assert.InRange(Of(Compiled.Value[0]).AssertEnginesAgreeLeadingInsideOrNot(), 0.01, double.MaxValue);

        // Here the rows conflict, and descent may never lead inside.
        Of(Compiled.Value[1]).AssertEnginesAgreeLeadingInsideOrNot();
    }

    [Fact]
    public void WhenAdjointsAreClippedInAPlansUnits()
    {
        var bench = Bench.Planned(Compiled.Value[0], NetworkKind.Memoryless);
        var free = bench.Run(Engine.Fused).Tally;
        bench.Pass.AdjointLimit = Math.Exp(free[Total.LogAdjoint] / free[Total.Adjoints]) / 2;
        bench.AssertEnginesAgreeLeadingInsideOrNot();
        Assert.True(bench.Run(new TorchEngine()).Tally[Total.LogAdjoint] < free[Total.LogAdjoint] - 1);
    }

    [Fact]
    public void InUnsafeMode()
    {
        var audit = new Bench(new CartPoleBalance(), outputScale: 3, constrained: false).AssertEnginesAgree();
        Assert.Equal(0, audit[Total.ConstrainedSteps]);
        Assert.True(audit[Total.LimitViolations] > 0);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void WithControlLimitsRandomStartsTimeAndAFullR(bool constrained) =>
        Assert.True(new Bench(Compiled.Value[0], outputScale: 5, constrained: constrained).AssertEnginesAgree()[Total.ConstrainedSteps] > 0);

    [Fact]
    public void WhenThePlantIsNotTheModel()
    {
        var plant = Compiled.Value[0].Clone();
        plant["push"] = -0.5;
        Assert.NotEqual(
            new Bench(Compiled.Value[0]).AssertEnginesAgree().MeanCost, new Bench(Compiled.Value[0], plant: plant).AssertEnginesAgree().MeanCost, 0.01);
    }

    [Fact]
    public void WhenAdjointsAreClipped()
    {
        var bench = new Bench(new Pendulum(), outputScale: 3);
        var free = bench.Run(new TorchEngine());
        bench.Pass.AdjointLimit = Math.Exp(free.Tally[Total.LogAdjoint] / free.Tally[Total.Adjoints]);
        Assert.True(bench.AssertEnginesAgree()[Total.LogAdjoint] < free.Tally[Total.LogAdjoint] - 1);
    }

    [Fact]
    public void WhenConflictsAreLostInSomeTrajectories()
    {
        var audit = new Bench(Compiled.Value[1], batch: 32).AssertEnginesAgree();
        Assert.InRange(audit[Total.LimitViolations], 1, 31);
        Assert.True(audit[Total.InfeasibleSteps] > 0);
    }

    [Fact]
    public void WhenSomeTrajectoriesStopBeingFinite() =>
        Assert.InRange(new Bench(Compiled.Value[2], batch: 32).AssertEnginesAgree()[Total.NonFinite], 8, 28);

    [Fact]
    public void WhenSomeTrajectoriesAroundAPlanStopBeingFinite() =>
        Assert.InRange(Bench.Planned(Compiled.Value[2], NetworkKind.Memoryless, batch: 32).AssertEnginesAgree()[Total.NonFinite], 1, 31);

    [Fact]
    public void OverSeveralBatchesAndOnEveryTracedPath()
    {
        var bench = new Bench(Compiled.Value[2], batch: 2100);
        using EngineSession fused = bench.Open(Engine.Fused), torch = bench.Open(new TorchEngine());
        var (expected, actual) = (bench.Run(fused), bench.Run(torch));
        Assert.Equal(expected.Tally[Total.NonFinite], actual.Tally[Total.NonFinite]);
        Near.Equal(expected.Gradient, actual.Gradient, 1e-3);

        double[] Path(EngineSession session, int number)
        {
            var path = new Trajectory(bench.Problem);
            session.Trace(bench.Pass.First + number, path);
            return [.. Enumerable.Range(0, 20).SelectMany(step => new[] { path.State(step + 1)[0], path.Control(step)[0] }).Select(Tame)];
        }

        static double Tame(double value) => double.IsNaN(value) ? 3 : Math.Atan(value);
        int[] numbers = [2099, .. Enumerable.Range(0, 12), 2048];
        Assert.All(numbers, number => Near.Equal(Path(fused, number), Path(torch, number), 1e-4));
        Assert.Contains(numbers, number => Path(torch, number).Contains(3));
    }

    [Theory]
    [InlineData(Objective.Cost)]
    [InlineData(Objective.Paper)]
    public void ThroughTheTrainer(Objective objective)
    {
        var options = new TrainingOptions { Objective = objective, Iterations = 4, Batch = 32, TestTrajectories = 64 };
        var (fused, torch) = (Trainer.Train(new Pendulum(), options), Trainer.Train(new Pendulum(), options with { Engine = new TorchEngine() }));
        Assert.Equal("torch", torch.Engine);
        Assert.Equal(fused.Test.Cost, torch.Test.Cost, 1e-3 * fused.Test.Cost);

        // A policy from torch needs no libtorch to run.
        Assert.Equal(torch.Test.Cost, torch.Policy.Evaluate(new Pendulum(), new() { Trajectories = 64 }).Cost, 1e-4 * torch.Test.Cost);
    }

    private static SdeSystem Create(string task) =>
        (SdeSystem)Activator.CreateInstance(typeof(Pendulum).Assembly.GetType($"SafeFbsde.Systems.{task}"));
}
