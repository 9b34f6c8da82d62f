using SafeFbsde.Planning;
using SafeFbsde.TestSupport;

namespace SafeFbsde.Runtime.Tests.Planning;

public class PlannerTests
{
    /// <summary>Buy at full power for an hour and sell for an hour: 1 - 10 + 2 × 0.01.</summary>
    [Fact]
    public void ItKeepsControlLimitsAndStateLimits()
    {
        Plan plan = Best("""
            state E
            control P in [-1, 1]
            E' = P
            keep soc: E >= 0
            cost running if(t < 1, 1, 10)*P + 0.01*P^2
            horizon 2 step 0.1
            """);
        Assert.True(plan.IsFeasible);
        Assert.Equal(-8.98, plan.Cost, 1e-3);
    }

    /// <summary>With u held, the cost is u² + 100 (u² - 1)², whose least is 0.9975. At u = 0 its slope is zero.</summary>
    [Fact]
    public void ItLeavesASaddle() => Assert.Equal(0.9975, Best("""
        state x
        control u
        x' = u
        cost running u^2
        cost terminal 100*(x^2 - 1)^2
        horizon 1 step 0.1
        """).Cost, 1e-4);

    /// <summary>The cheapest path slides at a steady speed to the limit, and costs 0.5² + 10 × 0.5².</summary>
    [Fact]
    public void AStateLimitBindsWhereItShould()
    {
        Plan plan = Best("""
            state x
            control u
            x' = u
            keep wall: x <= 0.5
            cost running u^2
            cost terminal 10*(x - 1)^2
            horizon 1 step 0.1
            """);
        Assert.Equal(2.75, plan.Cost, 2e-3);
        Assert.Equal(0.25, plan.Path.State(5)[0], 1e-3);
    }

    [Fact]
    public void ItSaysWhenNoPathKeepsTheLimits() => Assert.False(Best("""
        state x
        control u in [-1, 1]
        x' = 2 + u
        keep wall: x <= 0.5
        cost running u^2
        horizon 1 step 0.1
        """).IsFeasible);

    [Fact]
    public void TheBoxQpMeetsItsKktConditions()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 300; trial++)
        {
            int size = 1 + (trial % 6);
            var box = new BoxQp(size);
            double[][] root = [.. Enumerable.Range(0, size).Select(_ => Draw(random, size + 1))];
            root.SelectMany(a => root.Select(b => a.Zip(b, (x, y) => x * y).Sum())).ToArray().CopyTo(box.H, 0);
            Draw(random, size).CopyTo(box.Gradient, 0);
            Array.ConvertAll(Draw(random, size), value => Math.Min(0, value - 0.5)).CopyTo(box.Lower, 0);
            Array.ConvertAll(Draw(random, size), value => Math.Max(0, value + 0.5)).CopyTo(box.Upper, 0);

            double[] d = new double[size];
            Assert.True(box.Solve(d));
            for (int j = 0; j < size; j++)
            {
                double slope = box.Gradient[j] + d.Select((value, k) => box.H[(j * size) + k] * value).Sum();
                Assert.Equal(Math.Clamp(d[j] - slope, box.Lower[j], box.Upper[j]), d[j], 1e-9);
            }
        }
    }

    /// <summary>[[1, 2], [2, 1]] has the eigenvalues 3 and -1, and with 3 and 1 it is [[2, 1], [1, 2]].</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(1e5)]
    public void NegativeCurvatureIsTurnedOverInAnyUnits(double unit)
    {
        double[] hessian = [unit * unit, 2 * unit, 2 * unit, 1];
        new Convexifier(2).Apply(hessian);
        Near.Equal([2, 1, 1, 2], [hessian[0] / unit / unit, hessian[1] / unit, hessian[2] / unit, hessian[3]], 1e-9);
    }

    private static double[] Draw(Random random, int count) => [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextDouble()) - 1)];

    private static Plan Best(string model)
    {
        SdeSystem system = Models.Compile(model);
        return new Planner(new Problem(system, system, constrained: true)).Solve(threads: 2, CancellationToken.None)[0];
    }
}
