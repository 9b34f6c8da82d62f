using SafeFbsde.Systems;

namespace SafeFbsde.Runtime.Tests.Training;

/// <summary>The short tasks on a few seeds, and the long ones on one. samples/Paper runs them all.</summary>
public class PaperTaskTests
{
    [Theory]
    [InlineData(typeof(Pendulum), 5, 0.256)]
    [InlineData(typeof(CartPoleBalance), 2, 0.37)]
    [InlineData(typeof(CartPoleBalanceBoth), 2, 0.39)]
    [InlineData(typeof(CarObstacles), 1, 10.4)]
    [InlineData(typeof(PendulumKeep), 2, 0.256)]
    [InlineData(typeof(CartPoleBalanceKeep), 2, 0.37)]
    [InlineData(typeof(CartPoleBalanceBothKeep), 2, 0.37)]
    [InlineData(typeof(CarObstaclesKeep), 1, 3.76)]
    public void TrainsWithinItsLimits(Type task, int seeds, double mostCost)
    {
        for (int seed = 0; seed < seeds; seed++)
        {
            TrainingResult result = Trainer.Train((SdeSystem)Activator.CreateInstance(task), new TrainingOptions { Seed = seed });
            Assert.True(result.Training.Trajectories > (long)result.Iterations * result.Batch);
            Assert.Equal((0, 0), (result.Training.LimitViolations, result.Test.LimitViolations));
            Assert.InRange(result.Test.Cost, 0, mostCost);
            Near.Relative(result.Test.Cost, result.Value0, 0.05);
        }
    }

    [Fact]
    public void ThePoleSwingsUp()
    {
        TrainingResult result = Trainer.Train(new CartPoleSwingUp());
        Assert.Equal((0, 0), (result.Training.LimitViolations, result.Test.LimitViolations));
        Assert.InRange(result.Test.Cost, 0, 21);
        Assert.Equal(Math.PI, result.Test.FinalState["theta"].Mean, 0.25);
    }

    [Fact]
    public void FourCarsReachTheirCorners()
    {
        var cars = new FourCarsKeep();
        TrainingResult result = Trainer.Train(cars, new TrainingOptions { Batch = 64, Iterations = 600 });
        Assert.Equal((0, 0), (result.Training.LimitViolations, result.Test.LimitViolations));
        Assert.InRange(result.Test.Cost, 0, 13.6);
        Assert.All(Enumerable.Range(0, 4), i => Assert.InRange(
            double.Hypot(result.Test.FinalState[$"px[{i + 1}]"].Mean - cars.Gx[i], result.Test.FinalState[$"py[{i + 1}]"].Mean - cars.Gy[i]), 0, 0.15));
    }

    [Fact]
    public void WithoutItsBarrierOrAPlanThePendulumFallsWhileItLearns()
    {
        TrainingResult result = Trainer.Train(new Pendulum(), new TrainingOptions { Unsafe = true, Objective = Objective.Paper });
        Assert.True(result.Training.LimitViolations > 100);
        Assert.True(result.Training.BarrierViolations >= result.Training.LimitViolations);
        Assert.True(result.Training.Limits[0].Closest < 0);
        Assert.Equal(0, result.Training.ConstrainedSteps);
    }

    [Theory]
    [InlineData(typeof(Pendulum))]
    [InlineData(typeof(CartPoleBalance))]
    public void DroppingTheConstraintsCostsNoMore(Type task)
    {
        double Cost(bool isUnsafe) => Trainer.Train((SdeSystem)Activator.CreateInstance(task), new TrainingOptions { Unsafe = isUnsafe }).Test.Cost;
        Assert.InRange(Cost(isUnsafe: true), 0, 1.001 * Cost(isUnsafe: false));
    }

    [Fact]
    public void ThePapersObjectiveBalancesThePole() =>
        Assert.InRange(Trainer.Train(new CartPoleBalance(), new TrainingOptions { Objective = Objective.Paper }).Test.Cost, 0, 1.1);

    [Fact]
    public void ThePapersObjectiveLowersItsLoss()
    {
        using var trainer = new Trainer(new Pendulum(), new TrainingOptions { Objective = Objective.Paper });
        IterationReport[] reports = [.. Enumerable.Range(0, trainer.Iterations).Select(_ => trainer.Step())];
        Assert.True(reports[^1].Loss < reports[0].Loss / 10);
        Assert.Equal(new LossWeights { A = 1, B = 1, C = 1, D = 1 }, trainer.Finish().Loss with { WeightDecay = 0 });
    }
}
