using SafeFbsde.Systems;

namespace SafeFbsde.Runtime.Tests.Safety;

public partial class ConflictTests
{
    private static readonly TrainingOptions Brief = new() { Iterations = 5, Batch = 8, TestTrajectories = 10 };

    [Fact]
    public void LimitsThatCloseInOnEachOtherAreNamedWithTheirTimes()
    {
        // The rows need u >= 1 + 10 (t - 1 - x) and u <= -1 + 10 (1 - t - x), which conflict once t > 0.9.
        Audit audit = Trainer.Train(new Vice(), Brief).Test;
        Assert.Equal(["floor", "ceiling"], audit.Conflicts.Select(conflict => conflict.Name));
        Assert.All(audit.Conflicts, conflict =>
        {
            Assert.Equal(0.92, conflict.FirstTime, 1e-9);
            Assert.Equal(1.16, conflict.LastTime, 1e-9);
            Assert.Equal(70, conflict.Steps);
        });
        Assert.Equal((70, 10, 0), (audit.InfeasibleSteps, audit.LimitViolations, audit.NonFinite));
        Assert.InRange(audit.LargestControl, 0, 1);
    }

    [Fact]
    public void ControlLimitsHoldEvenWhenARowCannot()
    {
        Audit audit = Trainer.Train(new WeakBrakes(), Brief).Test;
        Assert.Equal(["wall", "limits of u"], audit.Conflicts.Select(conflict => conflict.Name));
        Assert.Equal((1, 10), (audit.LargestControl, audit.LimitViolations));
    }

    [Fact]
    public void WithNoPlanTrainingRecoversFromEarlyConflictsAndReportsThem()
    {
        TrainingResult result = Trainer.Train(new CartPoleAtDefaultRates(), new TrainingOptions { Loss = new LossWeights { E = 1 } });
        Assert.True(result.Training.LimitViolations > 0);
        Assert.Contains(result.Training.Conflicts, conflict => conflict.Name.StartsWith("track", StringComparison.Ordinal));
        Assert.Contains(result.Training.Conflicts, conflict => conflict.Name.StartsWith("angle", StringComparison.Ordinal));
        Assert.Equal((0, 0, 0), (result.Training.NonFinite, result.Test.LimitViolations, result.Test.InfeasibleSteps));
        Assert.InRange(result.Test.Cost, 0, 0.45);
    }

    /// <summary>At zero velocity C = 0 and d = gamma h - mu sigma², which is negative near the edge of the safe set.</summary>
    [Fact]
    public void ThePapersQpIsInfeasibleAtASafeState()
    {
        double[] x = [Math.PI + 1.02, 0];
        ConstraintTerms row = new Pendulum().Constraints(x)[0];
        Near.Equal([0.056223, 0, -0.021889], [row.H, row.C[0], row.D], 1e-6);
        Assert.Equal(ControlStatus.Infeasible, new SafetyFilter(new Pendulum()).Apply(x, [0], new double[1]));
    }

    [Sde("""
        state x, y
        control u, v
        x' = u
        y' = v
        keep floor: x >= t - 1 with method = chain
        keep ceiling: x <= 1 - t
        keep apart: y <= 0.1 - t/2
        cost running u^2 + v^2
        horizon 1.2 step 0.04
        """)]
    private sealed partial class Vice;

    [Sde("""
        state p, v
        control u in [-1, 1]
        p' = v
        v' = u
        keep wall: p <= 1 with method = chain
        start v = 3
        cost running u^2
        horizon 1 step 0.02
        """)]
    private sealed partial class WeakBrakes;

    [Sde("""
        state p, theta, v, omega
        control u
        noise w[2]
        let mass = 1 + 0.01*sin(theta)^2
        p'     = v
        theta' = omega
        v'     = (0.01*sin(theta)*(0.5*omega^2 + 9.81*cos(theta)) + u)/mass + w[1]
        omega' = (-0.005*omega^2*cos(theta)*sin(theta) - 1.01*9.81*sin(theta) - cos(theta)*u)/(0.5*mass) + w[2]
        keep track: -10 <= p <= 10 with method = chain
        keep angle: pi/2 <= theta <= 3*pi/2
        let miss = 10*(theta - pi)^2 + 0.1*v^2 + 0.1*omega^2
        start theta = pi
        cost running  (miss + 0.1*u^2)/2
        cost terminal miss/2
        horizon 1.5 step 0.02
        train iterations = 201
        """)]
    private sealed partial class CartPoleAtDefaultRates;
}
