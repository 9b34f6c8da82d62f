using SafeFbsde.Audits;
using SafeFbsde.Runtime.Tests.Fused;
using SafeFbsde.TestSupport;

namespace SafeFbsde.Runtime.Tests.Plants;

public partial class SubstepTests
{
    private static readonly TrainingOptions Brief = new() { Iterations = 20, TestTrajectories = 64 };

    /// <summary>p = cos 3t, and the integral of p² to t = 2 is 1 + sin(12)/12.</summary>
    [Fact]
    public void AnOscillatorsErrorFallsAtTheFourthOrder()
    {
        double[] Errors(int substeps)
        {
            (double[] x, double cost) = Run(new Oscillator(), substeps, (_, _) => 0);
            return [double.Hypot(x[0] - Math.Cos(6), (x[1] / 3) + Math.Sin(6)), Math.Abs(cost - 1 - (Math.Sin(12) / 12))];
        }

        Assert.All(Errors(4).Zip(Errors(8), (coarse, fine) => Math.Log2(coarse / fine)), order => Assert.InRange(order, 3.7, 4.5));
    }

    /// <summary>
    /// One part multiplies the state by a + b dw, so its moments follow with no sampling from two runs, at dw = ±sqrt(h).
    /// The mean is exp(mu t), and the mean square exp((2 mu + sigma²) t).
    /// </summary>
    [Fact]
    public void GeometricBrownianMotionsMeanFallsAtTheFourthOrderAndItsMeanSquareAtTheFirst()
    {
        (double Mean, double Square) Errors(int substeps)
        {
            int parts = 2 * substeps;
            double Factor(int sign) => Math.Pow(Run(new Geometric(), substeps, (_, size) => sign * Math.Sqrt(size)).State[0], 1.0 / parts);
            (double up, double down) = (Factor(1), Factor(-1));
            return (Math.Pow((up + down) / 2, parts) - Math.Exp(1), Math.Pow(((up * up) + (down * down)) / 2, parts) - Math.Exp(2.25));
        }

        var (coarse, fine) = (Errors(8), Errors(16));
        Assert.Equal(4, Math.Log2(coarse.Mean / fine.Mean), 0.1);
        Assert.Equal(1, Math.Log2(coarse.Square / fine.Square), 0.1);
    }

    /// <summary>The variance of dx = -x dt + dw at t = 2 is (1 - exp(-4))/2, and the scheme's is the sum of each increment's squared effect.</summary>
    [Fact]
    public void WithConstantNoiseTheVarianceFallsAtTheSecondOrder()
    {
        double Error(int substeps) => ((1 - Math.Exp(-4)) / 2) - Enumerable.Range(0, 2 * substeps)
            .Sum(only => Math.Pow(Run(new Relaxing(), substeps, (part, size) => part == only ? Math.Sqrt(size) : 0).State[0], 2));
        Assert.Equal(2, Math.Log2(Error(4) / Error(8)), 0.1);
    }

    [Fact]
    public void TheEngineDrawsTheNoiseOfEachSubstep()
    {
        Policy policy = Trainer.Train(new Relaxing(), Brief).Policy;
        Audit audit = policy.Evaluate(new Relaxing(), new EvaluationOptions { Substeps = 8, Trajectories = 40_000 });
        Near.Relative((1 - Math.Exp(-4)) / 2, Math.Pow(audit.FinalState["x"].Std, 2), 0.03);
    }

    [Fact]
    public void TheStepsAdjointMatchesFiniteDifferences()
    {
        var system = new Coupled();
        var step = new Problem(system, system, constrained: true).CreateStep(system);
        double[] point = [0.3, -0.4, 0.7], dw = [0.1, -0.2, 0.05], nextBar = [0.6, -1.1], shockBar = [0.2, 0.9], bar = new double[3];
        double Loss(int moved, double by)
        {
            double[] z = [.. point.Select((value, i) => value + (i == moved ? by : 0))], next = new double[2], shock = new double[2], cost = [0];
            step.Advance(1, z.AsSpan(0, 2), z.AsSpan(2), dw, next, shock, cost);
            return next.Zip(nextBar, (a, b) => a * b).Sum() + shock.Zip(shockBar, (a, b) => a * b).Sum() + (1.3 * cost[0]);
        }

        step.AdvanceAdjoint(1, point.AsSpan(0, 2), point.AsSpan(2), dw, nextBar, shockBar, [1.3], bar.AsSpan(0, 2), bar.AsSpan(2));
        Near.Equal([.. Enumerable.Range(0, 3).Select(i => (Loss(i, 1e-6) - Loss(i, -1e-6)) / 2e-6)], bar, 1e-8);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e6)]
    public void TheEnginesGradientMatchesFiniteDifferences(double offset)
    {
        var bench = new Bench(new Coupled { Offset = offset }, batch: 9, hidden: 4);
        double[] gradient = bench.Run().Gradient, weights = bench.Pass.Weights;
        double length = Math.Sqrt(gradient.Sum(value => value * value));
        double LossAt(double h)
        {
            bench.Pass.Weights = [.. weights.Zip(gradient, (weight, slope) => weight + (h * slope / length))];
            return bench.Run().Tally[Total.Loss] / 9;
        }

        Near.Relative(length, (LossAt(3e-3) - LossAt(-3e-3)) / 6e-3, 2e-3);
    }

    /// <summary>Euler's two steps end at p = 0.5, and the plant at p = 1.</summary>
    [Fact]
    public void TheRefinedAuditCountsWhatEulerHides()
    {
        TrainingResult result = Trainer.Train(Models.Compile("""
            state p, v
            control u
            p' = v
            v' = u
            watch wall: p <= 0.75
            cost running (u - 2)^2
            horizon 1 step 0.5
            """), Brief);
        Assert.Equal((0, 64), (result.Test.LimitViolations, result.Refined.LimitViolations));
        Assert.Equal(-0.25, result.Refined.Limits[0].Closest, 1e-3);
    }

    /// <summary>The ball is at 0 at both ends of the one step, and at 0.25 in the middle.</summary>
    [Fact]
    public void LimitsAreCheckedInsideAStep() => Assert.Equal(-0.05, Trainer.Train(Models.Compile("""
        state p, v
        p' = v
        v' = -2
        watch ceiling: p <= 0.2
        start v = 1
        cost running p
        horizon 1 step 1 with substeps = 2
        """), Brief).Test.Limits[0].Closest, 1e-6);

    [Fact]
    public void APriceThatSwitchesAtAStepsEndIsNotSeenInIt() => Assert.Equal(0.3 + 7, Trainer.Train(Models.Compile("""
        state x
        x' = 0
        cost running if(t < 0.3, 1, 10)
        horizon 1 step 0.1 with substeps = 2
        """), Brief).Test.Cost, 1e-5);

    private static (double[] State, double Cost) Run(SdeSystem system, int substeps, Func<int, double, double> increment)
    {
        var problem = new Problem(system, system, constrained: true, substeps);
        var plant = problem.CreateStep(system);
        double[] x = system.Start(), cost = [0];
        double total = 0;
        for (int step = 0; step < problem.Steps; step++)
        {
            double[] next = new double[x.Length];
            double[] dw = [.. Enumerable.Range(step * substeps, problem.IncrementsAStep).Select(part => increment(part, problem.Scheme.PartSize))];
            plant.Advance(step, x, [], dw, next, new double[x.Length], cost);
            (x, total) = (next, total + cost[0]);
        }

        return (x, total);
    }

    [Sde("""
        state p, v
        p' = v
        v' = -9*p
        start p = 1
        cost running p^2
        horizon 2 step 0.25
        """)]
    private sealed partial class Oscillator;

    [Sde("""
        state x
        noise w
        x' = x + 0.5*x*w
        start x = 1
        cost terminal x
        horizon 1 step 0.5
        """)]
    private sealed partial class Geometric;

    [Sde("""
        state x
        noise w
        x' = -x + w
        cost terminal x^2
        horizon 2 step 1
        """)]
    private sealed partial class Relaxing;

    [Sde("""
        param offset = 0
        state p, v
        control u
        noise w
        p' = v + 0.1*cos(v)*w
        v' = -sin(p - offset + t) + (1 + v^2)*u + 0.3*(p - offset)*w
        barrier near: 4 - (p - offset)^2 - v^2
        start p ~ uniform(offset, offset + 0.5)
        cost running (p - offset - 1)^2*(1 + t) + u^2 + u*v
        cost terminal exp(v) + (p - offset)^2
        horizon 0.6 step 0.2 with substeps = 3
        """)]
    private sealed partial class Coupled;
}
