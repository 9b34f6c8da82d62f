using SafeFbsde.Systems;

namespace SafeFbsde.Runtime.Tests.Training;

/// <summary>
/// The short tasks on the first few seeds, and the long ones on one. Each cost is held from both sides to that of docs/results.md;
/// the pendulum's is the Riccati optimum of its linearisation.
/// </summary>
public class PaperTaskTests
{
    [Theory]
    [InlineData(typeof(Pendulum), 5, 0.2467)]
    [InlineData(typeof(CartPoleBalance), 2, 0.3575)]
    [InlineData(typeof(CartPoleBalanceBoth), 2, 0.3775)]
    [InlineData(typeof(CarObstacles), 1, 10.2)]
    [InlineData(typeof(PendulumKeep), 2, 0.2467)]
    [InlineData(typeof(CartPoleBalanceKeep), 2, 0.3575)]
    [InlineData(typeof(CartPoleBalanceBothKeep), 2, 0.3575)]
    [InlineData(typeof(CarObstaclesKeep), 1, 3.73)]
    public void TrainsWithinItsLimits(Type task, int seeds, double cost)
    {
        for (int seed = 0; seed < seeds; seed++)
        {
            TrainingResult result = Trainer.Train((SdeSystem)Activator.CreateInstance(task), new TrainingOptions { Seed = seed });
            Assert.True(result.Training.Trajectories > (long)result.Iterations * result.Batch);
            Assert.Equal((0, 0), (result.Training.LimitViolations, result.Test.LimitViolations));
            Assert.Equal(cost, result.Test.Cost, (0.01 * cost) + (3 * result.Test.CostStdError));
            Near.Relative(result.Test.Cost, result.Value0, 0.05);
        }
    }

    [Fact]
    public void ThePoleSwingsUp()
    {
        TrainingResult result = Trainer.Train(new CartPoleSwingUp());
        Assert.Equal((0, 0), (result.Training.LimitViolations, result.Test.LimitViolations));
        Near.Relative(20.65, result.Test.Cost, 0.015);
        Assert.Equal(Math.PI, result.Test.FinalState["theta"].Mean, 0.25);
    }

    [Fact]
    public void FourCarsReachTheirCorners()
    {
        var cars = new FourCarsKeep();
        TrainingResult result = Trainer.Train(cars, new TrainingOptions { Batch = 64, Iterations = 600 });
        Assert.Equal((0, 0), (result.Training.LimitViolations, result.Test.LimitViolations));
        Near.Relative(13.4, result.Test.Cost, 0.015);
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
        Assert.InRange(Trainer.Train(new CartPoleBalance(), new TrainingOptions { Objective = Objective.Paper }).Test.Cost, 0.72, 0.93);

    [Fact]
    public void ThePapersObjectiveLowersItsLoss()
    {
        using var trainer = new Trainer(new Pendulum(), new TrainingOptions { Objective = Objective.Paper });
        IterationReport[] reports = [.. Enumerable.Range(0, trainer.Iterations).Select(_ => trainer.Step())];
        Assert.True(reports[^1].Loss < reports[0].Loss / 10);
        Assert.Equal(new LossWeights { A = 1, B = 1, C = 1, D = 1 }, trainer.Finish().Loss with { WeightDecay = 0 });
    }
}
