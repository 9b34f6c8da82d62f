namespace SafeFbsde.Generator.Tests;

/// <summary>Small systems whose rows are known by hand. Some are inputs that users of other tools reported wrong answers for.</summary>
public sealed class KnownRowTests
{
    private static readonly Lazy<SdeSystem[]> Systems = new(() => Models.CompileAll(
    [
        Compiler.Plant + "barrier b: x with gamma = 2",
        "state p, v\ncontrol u\np' = v\nv' = u\nkeep ahead: p >= t^2 with rate = 1, gamma = 1\nhorizon 2 step 0.01",
        "state x\nnoise w\nx' = 0.1*w\nhorizon 3 step 0.02\ncontrol u\ncost running u^2\ncost terminal x^2",
        "state x, y\ncontrol u\nf = [0, 0]\nG = [1, 0]\nSigma = [[1, 2], [3, y]]\nbarrier b: x*y + x^2",
        Compiler.Plant + "param x0 = 0\nbarrier fence: 1 - x^2\nstart x = x0\ncost running x^2 + u^2\nhorizon 0.1 step 0.05",
    ]));

    [Fact]
    public void ALinearBarrierUnderNoiseHasNoItoTerm() // cbfkit 88
    {
        ConstraintTerms row = Systems.Value[0].Constraints([3])[0];
        Assert.Equal((-1, 6), (row.C[0], row.D));
    }

    [Fact]
    public void ALimitThatMovesHasItsTimeDerivativeAtEveryStage() // cbfkit 123
    {
        double[] u = [0];
        new SafetyFilter(Systems.Value[1]).Apply([3, 1], [0], u, t: 1);
        Near.Equal(2, u[0]);
    }

    [Fact]
    public void NoiseGrowsWithTheRootOfTheStep() // cbfkit 357
    {
        Audit test = Trainer.Train(Systems.Value[2], new TrainingOptions { Iterations = 1, TestTrajectories = 16384 }).Test;

        // The standard error of this variance is 1.1%.
        Assert.InRange(Math.Pow(test.FinalState["x"].Std, 2), 0.03 * 0.96, 0.03 * 1.04);
    }

    [Fact]
    public void TheTraceHasTheCrossTermsOfCorrelatedStateDependentNoise()
    {
        // Hess(h) = [[2, 1], [1, 0]], and at y = 5 the first row of Sigma Sigma' is [5, 13].
        Near.Equal(((2 * 5) + (2 * 13)) / 2.0, Systems.Value[3].Constraints([0.3, 5])[0].HalfTrace);
    }

    [Fact]
    public void AStartOutsideTheSafeSetIsRefusedByName()
    {
        SdeSystem system = Systems.Value[4].Clone();
        system["x0"] = 2;
        Assert.Contains("barrier 'fence': h = -3", Assert.Throws<ModelException>(() => new Trainer(system)).Message);
    }
}
