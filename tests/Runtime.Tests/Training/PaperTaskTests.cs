using SafeFbsde.Systems;

namespace SafeFbsde.Runtime.Tests.Training;

/// <summary>The short tasks on a few seeds, and the long ones on one. samples/Paper runs them all.</summary>
public class PaperTaskTests
{
    [Theory]
    [InlineData(typeof(Pendulum), 5, 0.30)]
    [InlineData(typeof(CartPoleBalance), 2, 0.55)]
    [InlineData(typeof(CartPoleBalanceBoth), 2, 0.45)]
    [InlineData(typeof(CarObstacles), 1, 11)]
    [InlineData(typeof(PendulumKeep), 2, 0.30)]
    [InlineData(typeof(CartPoleBalanceKeep), 2, 0.55)]
    [InlineData(typeof(CartPoleBalanceBothKeep), 2, 0.45)]
    [InlineData(typeof(CarObstaclesKeep), 1, 4.0)]
    public void TrainsWithinItsLimits(Type task, int seeds, double mostCost)
    {
        for (int seed = 0; seed < seeds; seed++)
        {
            TrainingResult result = Trainer.Train((SdeSystem)Activator.CreateInstance(task), new TrainingOptions { Seed = seed });
            Assert.Equal((long)result.Iterations * result.Batch, result.Training.Trajectories);
            Assert.Equal((0, 0), (result.Training.LimitViolations, result.Test.LimitViolations));
            Assert.InRange(result.Test.Cost, 0, mostCost);
            Near.Relative(result.Test.Cost, result.Value0, 0.05);
        }
    }

    // From these seeds, a bold start spins the first car into a loop, and a careful one leads the second through the narrow gap.
    [Theory]
    [InlineData(typeof(CarObstaclesKeep), 1, 10)]
    [InlineData(typeof(CarObstacles), 3, 33)]
    public void TheBetterOfTwoStartsGoesOn(Type task, int seed, double mostCost)
    {
        using var trainer = new Trainer((SdeSystem)Activator.CreateInstance(task), new TrainingOptions { Seed = seed });
        double[] costs = [.. Enumerable.Range(0, 201).Select(_ => trainer.Step().Cost)];
        Near.Relative(costs[0], costs[100], 0.1);
        Assert.InRange(costs[200], 0, mostCost);
    }

    [Fact]
    public void ThePoleSwingsUp()
    {
        TrainingResult result = Trainer.Train(new CartPoleSwingUp());
        Assert.Equal((0, 0), (result.Training.LimitViolations, result.Test.LimitViolations));
        Assert.InRange(result.Test.Cost, 0, 21.5);
        Assert.Equal(Math.PI, result.Test.FinalState["theta"].Mean, 0.25);
    }

    [Fact]
    public void FourCarsReachTheirCorners()
    {
        var cars = new FourCarsKeep();
        TrainingResult result = Trainer.Train(cars, new TrainingOptions { Batch = 64, Iterations = 600 });
        Assert.Equal((0, 0), (result.Training.LimitViolations, result.Test.LimitViolations));
        Assert.InRange(result.Test.Cost, 0, 14.5);
        Assert.All(Enumerable.Range(0, 4), i => Assert.InRange(
            double.Hypot(result.Test.FinalState[$"px[{i + 1}]"].Mean - cars.Gx[i], result.Test.FinalState[$"py[{i + 1}]"].Mean - cars.Gy[i]), 0, 0.15));
    }

    [Fact]
    public void WithoutItsBarrierThePendulumFallsWhileItLearns()
    {
        TrainingResult result = Trainer.Train(new Pendulum(), new TrainingOptions { Unsafe = true });
        Assert.True(result.Training.LimitViolations > 100);
        Assert.True(result.Training.BarrierViolations >= result.Training.LimitViolations);
        Assert.True(result.Training.Limits[0].Closest < 0);
        Assert.Equal(0, result.Training.ConstrainedSteps);
    }

    [Fact]
    public void ThePapersObjectiveLowersItsLoss()
    {
        using var trainer = new Trainer(new Pendulum(), new TrainingOptions { Objective = Objective.Paper });
        IterationReport[] reports = [.. Enumerable.Range(0, trainer.Iterations).Select(_ => trainer.Step())];
        Assert.True(reports[^1].Loss < reports[0].Loss / 10);
        Assert.Equal(new LossWeights { A = 1, B = 1, C = 1, D = 1 }, trainer.Finish().Loss with { WeightDecay = 0 });
    }
}
