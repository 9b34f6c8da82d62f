using SafeFbsde.Engines;
using SafeFbsde.Systems;
using SafeFbsde.TestSupport;

namespace SafeFbsde.Runtime.Tests.Plants;

/// <summary>An audit must not depend on where a state's zero lies, or on its unit.</summary>
public partial class ShiftTests
{
    [Theory]
    [InlineData(Objective.Cost)]
    [InlineData(Objective.Paper)]
    public void ShiftingAStateByAMillionSpreadsOrChangingItsUnitChangesNoFigure(Objective objective)
    {
        const double Spread = 0.2;
        var random = new Random(12);
        var options = new TrainingOptions { Objective = objective, Iterations = 30, Batch = 32 };
        for (int trial = 0; trial < 3; trial++)
        {
            double Unit() => Math.Pow(10, (6 * random.NextDouble()) - 3);

            // Whole, since the paper's network keeps its inputs' offset in float, and would otherwise start as another policy.
            double Shift() => Math.Round(Spread * 1e6 * (random.Next(2) == 0 ? -1 : 1) * (1 + random.NextDouble()));
            var plain = new Swing { Stiffness = 3 * random.NextDouble(), Goal = 0.5 + random.NextDouble() };
            var moved = (Swing)plain.Clone();
            (moved.UnitP, moved.UnitV, moved.ZeroP, moved.ZeroV) = (Unit(), Unit(), trial == 0 ? 0 : Shift(), trial == 2 ? Shift() : 0);
            if (objective == Objective.Paper)
            {
                // The paper's loss adds up the entries of Vx, so it depends on the units by design.
                (moved.UnitP, moved.UnitV) = (1, 1);
            }

            (Audit expected, Audit audit) = (Trainer.Train(plain, options).Test, Trainer.Train(moved, options).Test);
            Assert.InRange(expected.Limits[1].Violations, 100, 4000);
            Assert.Equal(expected.Cost, audit.Cost, expected.CostStdError);
            Assert.Equal(expected.LimitViolations, audit.LimitViolations, Math.Sqrt(expected.LimitViolations));
            Assert.Equal(expected.Limits[0].Violations, audit.Limits[0].Violations);
            Near.Relative(expected.ConstrainedSteps, audit.ConstrainedSteps, 0.02);
            Near.Relative(expected.FinalState["p"].Std, audit.FinalState["p"].Std / moved.UnitP, 0.02);
        }
    }

    [Fact]
    public void AStepTooSmallForFloatStillAddsUp()
    {
        TrainingResult result = Trainer.Train(
            Models.Compile("""
                state T, y
                control u
                T' = 0.001
                y' = u
                watch hot: T <= 1000.01
                start T = 1000
                cost running y^2 + u^2
                horizon 20 step 0.02
                """),
            new TrainingOptions { Iterations = 1, Batch = 8, TestTrajectories = 8 });
        Assert.Equal((8, 8), (result.Test.LimitViolations, result.Refined.LimitViolations));
        Assert.Equal(1000.02, result.Test.FinalState["T"].Mean, 1e-6);
    }

    [Theory]
    [InlineData(typeof(Pendulum))]
    [InlineData(typeof(CartPoleBalanceBothKeep))]
    [InlineData(typeof(CartPoleSwingUpKeep))]
    [InlineData(typeof(CarObstaclesKeep))]
    [InlineData(typeof(FourCarsKeep))]
    public void AWellScaledTaskStaysInFloat(Type task)
    {
        foreach (Objective objective in Enum.GetValues<Objective>())
        {
            using var trainer = new Trainer((SdeSystem)Activator.CreateInstance(task), new TrainingOptions { Objective = objective });
            trainer.Step();
            Assert.False(Resolution.NeedsDouble(trainer.Problem, trainer.State.Law));
        }
    }

    [Sde("""
        param stiffness = 1, goal = 1, unitP = 1, unitV = 1, zeroP = 0, zeroV = 0
        state p, v
        control u
        noise w
        let x = p/unitP - zeroP
        let y = v/unitV - zeroV
        p' = unitP*y
        v' = unitV*(-stiffness*sin(x) + u + 0.5*w)
        keep wall: x <= 0.4
        watch speed: y >= -0.35
        start p ~ uniform(unitP*(zeroP - 0.3), unitP*(zeroP + 0.3)), v = unitV*zeroV
        cost running (x - goal)^2 + 0.1*u^2
        horizon 1.5 step 0.05
        """)]
    private sealed partial class Swing;
}
