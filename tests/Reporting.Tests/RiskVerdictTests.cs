namespace SafeFbsde.Reporting.Tests;

public partial class RiskVerdictTests
{
    private static string Verdict(SdeSystem system) =>
        Report.Verdict(Trainer.Train(system, Trained.Options with { TestTrajectories = 3000 }));

    [Theory]
    [InlineData(typeof(Quiet))]
    [InlineData(typeof(Pushed))]
    public void IdenticalTrajectoriesAreNotCalledASample(Type model)
    {
        string verdict = Verdict((SdeSystem)Activator.CreateInstance(model));

        Assert.Contains("has one trajectory, and it breaks no limit.", verdict);
        Assert.Contains("h went negative: 0 of", verdict);
        Assert.Contains("is a bound for the discrete system", verdict);
        Assert.DoesNotContain("standard error", verdict);

        // Hostile controls are random even here, so theirs is the only bound.
        Assert.DoesNotMatch("95%(?! confidence, such controls)", verdict);
    }

    [Fact]
    public void ACountWithinTheRiskSaysSo()
    {
        string verdict = Verdict(new Pushed { Sigma = 1, Risk = 0.05 });

        Assert.Contains("Limits were broken, but within the risk that was asked for.", verdict);
        Assert.Contains("The count for keep 'wall' in test is within the risk of 0.05 that it asks for", verdict);
        Assert.Contains("With 95% confidence", verdict);
    }

    [Fact]
    public void ACountAboveTheRiskIsNotBesideABound()
    {
        Policy policy = Trainer.Train(new Pushed { Sigma = 0.1 }, Trained.Options).Policy;
        Audit audit = policy.Evaluate(new Pushed { Sigma = 1 });

        Assert.StartsWith("Limits were broken.", Report.Verdict(audit));
        Assert.Contains("is above the risk of 1e-6", Report.Verdict(audit));
        Assert.Contains("did not hold in test", new RiskVerdicts(audit).Worth(new Pushed().Info.Keeps[0], stayedFeasible: true));
    }

    /// <summary>Q(1/0.24) = 1.5454e-5.</summary>
    [Fact]
    public void ANormalStartAddsItsShare() => Assert.Contains(
        "1e-6, does not cover the random start, which adds up to 1.55e-5. Their sum, 1.65e-5, is a bound",
        Verdict(new Pushed { Sigma = 0.1, Spread = 0.24 }));

    [Sde("""
        state x
        control u
        x' = u
        keep wall: x <= 0
        start x = -0.9
        cost running (u - 20)^2
        horizon 1 step 0.1
        """)]
    private sealed partial class Quiet;

    [Sde("""
        param sigma = 0, spread = 0, risk = 1e-6
        state x
        control u
        noise w
        x' = u + sigma*w
        keep wall: x <= 1 with risk = risk
        start x ~ normal(0, spread)
        cost running 10*(x - 3)^2 + 0.1*u^2
        horizon 2 step 0.1
        """)]
    private sealed partial class Pushed;
}
