using SafeFbsde.Systems;

namespace SafeFbsde.Runtime.Tests.Deployment;

public class ControllerTests
{
    private static readonly TrainingResult Trained = Trainer.Train(new CarObstacles(), new TrainingOptions { Iterations = 60, Batch = 32, TestTrajectories = 64 });

    [Fact]
    public void ItGivesTheControlsThatTheAuditSaw()
    {
        var controller = new Controller(Trained.Policy, new CarObstacles());
        double[] u = new double[2];
        HashSet<ControlStatus> statuses = [];
        foreach (float[] path in Trained.TestPaths.Samples)
        {
            controller.Reset();
            foreach (double[] point in path.Select(value => (double)value).Chunk(6).SkipLast(1))
            {
                Assert.False(controller.IsPastHorizon);
                statuses.Add(controller.Step(point.AsSpan(0, 4), u));
                Near.Equal(point[4..], u, 1e-4);
            }

            Assert.True(controller.IsPastHorizon);
        }

        Assert.Equal([ControlStatus.Free, ControlStatus.Constrained], statuses.Order());
    }

    [Fact]
    public void APlannedPolicysValueGradientCallsForItsControl()
    {
        var controller = new Controller(Trainer.Train(new Pendulum(), new TrainingOptions { Iterations = 10 }).Policy, new Pendulum());
        (double[] x, double[] u, double[] again) = ([Math.PI + 0.1, -0.2], new double[1], new double[1]);
        controller.Step(x, u);
        new SafetyFilter(new Pendulum()).Minimise(x, controller.ValueGradient, again);
        Near.Relative(u[0], again[0], 1e-5);
    }

    [Fact]
    public void PastTheHorizonAPlannedPolicyHoldsItsBalance()
    {
        var system = new Pendulum();
        var controller = new Controller(Trainer.Train(system, new TrainingOptions { Iterations = 10 }).Policy, system);
        (double[] x, double[] u) = ([Math.PI, 0], new double[1]);
        while (controller.Steps < 5 * system.Info.Steps)
        {
            controller.Step(x, u);
            double kick = controller.Steps == 2 * system.Info.Steps ? 1 : 0;
            x = [x[0] + (0.02 * x[1]), x[1] + (0.02 * (system.Drift(x)[1] + (2 * u[0]))) + kick];
        }

        Near.Equal([Math.PI, 0], x, 0.01);
    }

    [Fact]
    public void ABadReadingIsFlaggedAndLeavesTheMemoryAlone()
    {
        // The paper's policy has a memory and does not read the time, which goes on.
        Policy policy = Trainer.Train(new CarObstacles(), new TrainingOptions { Objective = Objective.Paper, Iterations = 20, TestTrajectories = 1 }).Policy;
        (Controller steady, Controller glitched) = (new(policy, new CarObstacles()), new(policy, new CarObstacles()));
        (double[] x, double[] expected, double[] u) = ([0.1, 0, 0.2, 0.5], new double[2], new double[2]);
        steady.Step(x, expected);
        glitched.Step(x, u);
        Assert.Equal(ControlStatus.BadInput, glitched.Step([double.NaN, 0, 0, 0], u));
        Assert.Equal([0, 0], u);
        Assert.Equal(steady.Step(x, expected), glitched.Step(x, u));
        Assert.Equal(expected, u);
        Assert.Equal(0.06, glitched.Time, 1e-12);
    }

    [Fact]
    public void PastTheHorizonTheConstraintsStillHoldAndNothingIsAllocated()
    {
        var system = new CarObstacles();
        var controller = new Controller(Trained.Policy, system);
        (double[] x, double[] u) = ([0.5, 0.5, Math.PI / 4, 1.5], new double[2]);
        controller.Step(x, u);
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int step = 0; step < 1000; step++)
        {
            controller.Step(x, u);
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.Equal(ControlStatus.Constrained, controller.Step(x, u));
        Assert.All(system.Constraints(x), row => Assert.True(row.C.Zip(u, (c, control) => c * control).Sum() <= row.D + 1e-9));
    }

    [Fact]
    public void AnotherModelOrOtherParametersAreRefused()
    {
        Assert.Contains("keep '", Assert.Throws<ModelException>(() => new Controller(Trained.Policy, new CarObstaclesKeep())).Message, StringComparison.Ordinal);
        var wider = new CarObstacles { Radius = 0.4 };
        Assert.Contains("radius = 0.3", Assert.Throws<ModelException>(() => new Controller(Trained.Policy, wider)).Message, StringComparison.Ordinal);
        Assert.Equal(0.02, new Controller(Trained.Policy, wider, allowOtherParameters: true).StepSize);
        Assert.Equal(0.3, Trained.Policy.Configure(wider).Radius);
        Assert.Throws<ArgumentException>(() => new Controller(Trained.Policy, wider).Step([1, 2], new double[2]));
    }

    [Theory]
    [InlineData("state x # metres\r\ntrain batch = 4,\n  rate = 1\nx' = 1", true)]
    [InlineData("state  x\nx'=1\nplot x, x", true)]
    [InlineData("state x\nx' = 2", false)]
    public void OnlyEquationsTellModelsApart(string other, bool same) => Assert.Equal(same, ModelText.Same("state x\nx' = 1\n", other));

    [Fact]
    public void EvaluationRepeatsTheTestAndKeepsTheControllersOwnParameters()
    {
        var options = new EvaluationOptions { Trajectories = 64 };
        Assert.Equal(Trained.Test.Cost, Trained.Policy.Evaluate(new CarObstacles(), options).Cost);

        // The controller does not know that the obstacles have grown, so it drives exactly as before, and hits them.
        Audit grown = Trained.Policy.Evaluate(new CarObstacles { Radius = 0.9 }, options);
        Assert.Equal(Trained.Test.Cost, grown.Cost);
        Assert.Equal((0, 64), (Trained.Test.LimitViolations, grown.LimitViolations));
        Assert.NotEqual(Trained.Test.Cost, Trained.Policy.Evaluate(new CarObstacles { Sigma = 0.3 }, options).Cost);
    }
}
