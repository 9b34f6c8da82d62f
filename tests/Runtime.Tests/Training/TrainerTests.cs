using SafeFbsde.Systems;

namespace SafeFbsde.Runtime.Tests.Training;

public partial class TrainerTests
{
    private static readonly TrainingOptions Brief = new() { Iterations = 20, Batch = 37, TestTrajectories = 100 };

    public static TheoryData<TrainingOptions, string> BadOptions => new()
    {
        { new() { Batch = 0 }, "Batch is 0" },
        { new() { Iterations = -1 }, "Iterations is -1" },
        { new() { Threads = 0 }, "Threads is 0" },
        { new() { Hidden = 100_000 }, "Hidden is 100000" },
        { new() { LearningRate = double.NaN }, "LearningRate is NaN" },
        { new() { Loss = new() { A = -1 } }, "Loss is -1" },
    };

    [Fact]
    public void ThreadsChangeNothingAndSeedsDo()
    {
        float[] Weights(TrainingOptions options) => Trainer.Train(new CartPoleBalanceBoth(), options).Policy.Weights;
        Assert.Equal(Weights(Brief with { Threads = 1 }), Weights(Brief with { Threads = 2 }));
        Assert.NotEqual(Weights(Brief), Weights(Brief with { Seed = 1 }));
    }

    [Fact]
    public void AWarmIterationAllocatesNothing()
    {
        using var trainer = new Trainer(new FourCars(), new TrainingOptions { Threads = 1, Batch = 16, Iterations = 60 });
        trainer.Step();
        trainer.Step();
        long before = GC.GetAllocatedBytesForCurrentThread();
        while (trainer.Iteration < trainer.Iterations)
        {
            trainer.Step();
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [Fact]
    public void TheWorstPathIsTheOneThatTheAuditFound()
    {
        TrainingResult result = Trainer.Train(new Pendulum(), Brief);
        double closest = result.History.Worst.Chunk(result.History.Grid.Columns).Min(point => (Math.PI / 3) - Math.Abs(point[0] - Math.PI));
        Assert.Equal(result.Training.Limits[0].Closest, closest, 1e-6);
    }

    [Fact]
    public void ParametersAreFixedWhenTrainingStarts()
    {
        var system = new Pendulum { M = 3 };
        using var trainer = new Trainer(system, Brief with { Iterations = 1 });
        system.M = 100;
        trainer.Step();
        Assert.Equal(3, trainer.Finish().Policy.Parameters["m"]);
    }

    [Fact]
    public void ARunThatDivergesSaysSo()
    {
        var error = Assert.Throws<TrainingDivergedException>(() => Trainer.Train(new Runaway(), Brief));
        Assert.Contains("diverged at iteration 10", error.Message, StringComparison.Ordinal);
        Assert.InRange(error.Audit.Trajectories, 370, 1000);
        Assert.Equal((error.Audit.Trajectories, error.Audit.Trajectories), (error.Audit.NonFinite, error.Audit.LimitViolations));
        Assert.Throws<TrainingDivergedException>(() => Trainer.Train(new Runaway(), Brief with { Iterations = 2 }));
    }

    [Theory]
    [MemberData(nameof(BadOptions))]
    public void AnOptionOutOfRangeIsNamed(TrainingOptions options, string message) =>
        Assert.Contains(message, Assert.Throws<ArgumentException>(() => new Trainer(new Pendulum(), options)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("x0", 1.5, "outside the safe set of barrier 'inside': h = -1.25")]
    [InlineData("width", 1.2, "A random start")]
    [InlineData("mass", 0, "actuation G is not finite")]
    [InlineData("weight", -1, "R is not positive definite")]
    [InlineData("most", -2, "lower limit of control 'u' is above its upper limit")]
    [InlineData("width", -1, "low end above its high end")]
    public void ParameterValuesThatCannotWorkAreRefusedBeforeTraining(string parameter, double value, string message)
    {
        var system = new Adjustable { [parameter] = value };
        Assert.Contains(message, Assert.Throws<ModelException>(() => new Trainer(system)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void CancellationStopsARun() =>
        Assert.Throws<OperationCanceledException>(() => Trainer.Train(new Pendulum(), cancellation: new CancellationToken(canceled: true)));

    [Sde("""
        state x
        control u in [-1, 1]
        x' = x^3 + u
        start x = 5
        cost running x^2 + u^2
        horizon 2 step 0.1
        """)]
    private sealed partial class Runaway;

    [Sde("""
        param x0 = 0, width = 0.1, mass = 1, weight = 1, most = 1
        state x
        control u in [-1, most]
        x' = u/mass
        barrier inside: 1 - x^2
        start x ~ uniform(x0 - width, x0 + width)
        cost running x^2 + weight*u^2
        horizon 1 step 0.1
        """)]
    private sealed partial class Adjustable;
}
