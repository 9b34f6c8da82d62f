using SafeFbsde.Audits;
using SafeFbsde.Network;
using SafeFbsde.Systems;

namespace SafeFbsde.Runtime.Tests.Fused;

public partial class FusedEngineTests
{
    [Theory]
    [InlineData(1, 3)]
    [InlineData(7, 16)]
    [InlineData(9, 21)]
    [InlineData(19, 8)]
    public void LossAndGradientMatchAPlainRolloutAtAnyBatchAndWidth(int batch, int hidden) => Check(new Bench(new Everything(), batch, hidden));

    [Theory]
    [InlineData(NetworkKind.Memoryless, true, 19, 21)]
    [InlineData(NetworkKind.Memoryless, true, 1, 32)]
    [InlineData(NetworkKind.Memoryless, false, 9, 5)]
    [InlineData(NetworkKind.Lstm, true, 9, 5)]
    public void LossAndGradientMatchAPlainRolloutForEitherNetworkAndLaw(NetworkKind kind, bool planned, int batch, int hidden) =>
        Check(new Bench(new Everything(), batch, hidden, kind, planned));

    /// <summary>The control is held at its upper limit of 1 by a bias, and the cost (u - wanted)² has the slope 2 (1 - wanted) there.</summary>
    [Theory]
    [InlineData(0.25, true, 1.5)]
    [InlineData(3, true, 0)]
    [InlineData(0.25, false, 0)]
    public void ABoundPassesTheGradientThatLeadsBackInside(double wanted, bool leadsInside, double slope)
    {
        var bench = new Bench(new Leaning { Wanted = wanted }, batch: 1, kind: NetworkKind.Memoryless, planned: true);
        double unit = ((Control.PlanLaw)bench.Pass.Law).OutputScale[0];
        int bias = bench.Layout["linear.bias"].Offset;
        Array.Clear(bench.Pass.Weights);
        (bench.Pass.Weights[bias], bench.Pass.LeadsInside) = (5 / unit, leadsInside);
        Assert.Equal(slope, bench.Run().Gradient[bias] / unit, 1e-5);
    }

    [Fact]
    public void LossAndGradientMatchAPlainRolloutOnFamilies() => Check(new Bench(new Crowd(), batch: 5, hidden: 6));

    [Fact]
    public void TheThreadCountChangesNoBit()
    {
        var bench = new Bench(new CarObstacles(), batch: 2500, hidden: 4);
        var (one, three) = (bench.Run(threads: 1), bench.Run(threads: 3));
        Assert.Equal(one.Tally.Values.ToArray(), three.Tally.Values.ToArray());
        Assert.Equal(one.Gradient, three.Gradient);
        Assert.Equal(2500, one.Tally[Total.Trajectories]);
    }

    [Fact]
    public void ATrajectoryThatOverflowsIsCountedAndAddsNothingToTheGradient()
    {
        var bench = new Bench(new Cliff(), batch: 24);
        (Tally all, double[] gradient) = bench.Run();

        double[] survivors = new double[gradient.Length];
        int lost = 0;
        for ((bench.Pass.First, bench.Pass.Trajectories) = (0, 1); bench.Pass.First < 24; bench.Pass.First++)
        {
            (Tally one, double[] part) = bench.Run();
            lost += (int)one[Total.NonFinite];
            survivors = one[Total.NonFinite] > 0 ? survivors : [.. survivors.Zip(part, (sum, value) => sum + (value / 24))];
        }

        Assert.InRange(lost, 3, 21);
        Assert.Equal(lost, all[Total.NonFinite]);
        Assert.Equal(lost, all[Total.LimitViolations]);
        Assert.True(double.IsFinite(all.MeanCost));
        Near.Equal(survivors, gradient, 1e-5);
    }

    [Fact]
    public void TheAdjointLimitHoldsAndLeavesSmallAdjointsAlone()
    {
        var bench = new Bench(new Everything(), batch: 1);
        (Tally free, double[] gradient) = bench.Run();
        double largest = Math.Exp(free[Total.LogAdjoint]);

        bench.Pass.AdjointLimit = 1.01 * largest;
        Assert.Equal(gradient, bench.Run().Gradient);
        bench.Pass.AdjointLimit = largest / 10;
        (Tally clipped, double[] smaller) = bench.Run();
        Near.Relative(largest / 10, Math.Exp(clipped[Total.LogAdjoint]), 1e-5);
        Assert.NotEqual(gradient, smaller);
    }

    private static void Check(Bench bench)
    {
        (Tally tally, double[] gradient) = bench.Run();
        var plain = new PlainRollout(bench.Problem, bench.Network, bench.Pass);
        double[] weights = bench.Pass.Weights;
        Assert.True(tally[Total.ConstrainedSteps] > 0);
        Assert.Equal(0, tally[Total.LimitViolations]);
        Near.Relative(plain.MeanLoss(weights), tally[Total.Loss] / tally.Finite, 1e-5);

        var random = new Random(1);
        foreach (WeightTensor tensor in bench.Layout.Tensors)
        {
            double[] direction = new double[weights.Length];
            Enumerable.Range(tensor.Offset, tensor.Length).ToList().ForEach(i => direction[i] = random.NextDouble() - 0.5);
            double LossAt(double h) => plain.MeanLoss([.. weights.Zip(direction, (weight, step) => weight + (h * step))]);
            double size = Math.Sqrt(gradient[tensor.Range].Sum(value => value * value));
            Assert.True(size > 0);
            Assert.Equal((LossAt(1e-7) - LossAt(-1e-7)) / 2e-7, gradient.Zip(direction, (a, b) => a * b).Sum(), (2e-4 * size) + 1e-7);
        }
    }

    [Sde("""
        state p, v, heat
        control a in [-2, 2], b
        noise w[2]
        p'    = v
        v'    = -sin(p) + (1 + heat^2/4)*a + b/2 + 0.2*w[1]
        heat' = -heat + t + b + 0.1*cos(p)*w[1] + 0.2*w[2]
        keep wall: p <= 0.6 + t/10 with rate = 3
        barrier cool: 0.5 - heat^2 - v^2/20 with gamma = 2
        start p ~ uniform(-0.2, 0.2), v ~ normal(0.3, 0.05)
        cost running  (p - 1)^2 + 0.2*a^2 + 0.3*b^2 + 0.1*a*b - a + heat*b
        cost terminal exp(v/2) + (p - 1)^2*(1 + heat^2)
        horizon 0.6 step 0.05
        """)]
    private sealed partial class Everything;

    [Sde("""
        const n = 6
        state x[n], y[n]
        control u[n], v[n]
        noise w[n]
        x[i]' = u[i] - x[i]*cos(y[i]) + 0.1*w[i] for i in 1..n
        y[i]' = v[i] - y[i] for i in 1..n
        barrier apart[i, j]: (x[i] - x[j])^2 + (y[i] - y[j])^2 - 0.5 for i in 1..n, j in i+1..n
        start x[i] = cos(2*pi*i/n), y[i] = sin(2*pi*i/n) for i in 1..n
        cost running  sum(x[i]^2 + u[i]^2 + v[i]^2 for i in 1..n)
        cost terminal ln(1 + sum(x[i]^2 + y[i]^2 for i in 1..n))
        horizon 0.4 step 0.05
        """)]
    private sealed partial class Crowd;

    [Sde("""
        state x
        control u
        x' = if(x > 0, 1000*x^3, -x) + u/100
        start x ~ uniform(-1, 1)
        cost running x^2 + u^2
        horizon 1 step 0.05
        """)]
    private sealed partial class Cliff;

    [Sde("""
        param wanted = 0
        state x
        control u in [-1, 1]
        x' = u
        cost running (u - wanted)^2
        cost terminal 1
        horizon 1 step 0.1
        """)]
    private sealed partial class Leaning;
}
