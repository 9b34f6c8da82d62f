using SafeFbsde.Systems;
using SafeFbsde.Training;

namespace SafeFbsde.Runtime.Tests.Training;

public partial class PlannedTrainingTests
{
    [Fact]
    public void ARateFarTooHighDoesNoLastingHarm()
    {
        TrainingResult result = Trainer.Train(new Pendulum(), new TrainingOptions { LearningRate = 10, Iterations = 60 });
        Assert.True(result.Validation.BackOffs > 0);

        // The Riccati cost of its linearisation.
        Near.Relative(0.2467, result.Test.Cost, 0.03);
        Near.Relative(0.2467, result.Plan.ExpectedCost, 1e-3);
        Near.Relative(result.Test.Cost, result.Value0, 0.03);
    }

    [Fact]
    public void SafetyComesBeforeCost()
    {
        var learner = new Learner([1], 1, Control.ValueGradientLaw.Identity(1));
        var validation = new Validation(1, 100) { Stake = 1 };
        validation.Judge(learner, 0, new Score(0, 10));
        learner.Weights[0] = 2;
        validation.Judge(learner, 5, new Score(1, 5));
        Assert.Equal((1, 2, 0), (validation.BestWeights[0], learner.Weights[0], validation.BackOffs));
        validation.Judge(learner, 10, new Score(20, 5));
        Assert.Equal((1, 1, 0.5), (validation.BestWeights[0], learner.Weights[0], validation.RateShare));
    }

    /// <summary>The mean start is the top between two wells, so any one plan drags half of the starts over it.</summary>
    [Fact]
    public void StartsOnBothSidesOfAPlanGoToTheirOwnWell()
    {
        var controller = new Controller(Trainer.Train(new TwoWells()).Policy, new TwoWells());
        foreach (double start in new[] { -1.4, -0.5, 0.5, 1.4 })
        {
            (double[] x, double[] u) = ([start], [0]);
            for (controller.Reset(); !controller.IsPastHorizon; x[0] += u[0] * controller.StepSize)
            {
                controller.Step(x, u);
            }

            Assert.Equal(Math.Sign(start), x[0], 0.1);
        }
    }

    /// <summary>At the plan, the terminal cost curves 40 times as much as where the noise takes the state.</summary>
    [Fact]
    public void GainsThatSuitThePlanButNotTheNoiseAreSoftened()
    {
        // The Cole-Hopf value, -ln E[exp(-10 phi)]/10, with |x|²/2 of a chi-squared law with 40 degrees of freedom.
        double Mean(Func<double, double> of) => Enumerable.Range(1, 20_000).Select(i => i / 100.0).Sum(s => of(s) * Math.Pow(s, 19) * Math.Exp(-s / 2));
        double exact = -Math.Log(Mean(s => Math.Pow(0.5 + s, -10)) / Mean(_ => 1)) / 10;
        Near.Relative(exact, Trainer.Train(new Logarithmic(), new TrainingOptions { Iterations = 1 }).Test.Cost, 0.02);
    }

    [Fact]
    public void ThePapersObjectiveHasNoPlanAndKeepsItsLastPolicy()
    {
        TrainingResult result = Trainer.Train(new Pendulum(), new TrainingOptions { Objective = Objective.Paper, Iterations = 5 });
        Assert.Equal((null, null, "lstm", 5 * 128), (result.Plan, result.Validation, result.Policy.Network.Name, result.Training.Trajectories));
    }

    [Sde("""
        state x
        control u
        x' = u
        start x ~ uniform(-1.5, 1.5)
        cost running (x^2 - 1)^2 + 0.5*u^2
        horizon 3 step 0.05
        """)]
    private sealed partial class TwoWells;

    [Sde("""
        const d = 40
        state x[d]
        control u[d]
        noise w[d]
        x[i]' = 2*sqrt(10)*u[i] + sqrt(2)*w[i] for i in 1..d
        cost running sum(u[i]^2 for i in 1..d)
        cost terminal ln((1 + sum(x[i]^2 for i in 1..d))/2)
        horizon 1 step 0.05
        """)]
    private sealed partial class Logarithmic;
}
