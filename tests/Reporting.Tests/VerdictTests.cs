namespace SafeFbsde.Reporting.Tests;

public class VerdictTests
{
    [Fact]
    public void ARunThatHeldGivesItsCountsAndTheBoundRoundedUp()
    {
        string verdict = Report.Verdict(Trained.Of<Wall>());

        Assert.StartsWith("Wall: No limit was broken in training or in test.", verdict);

        // 30 batches of 16, and 256 in each of 7 validations: at the start and after every fifth iteration.
        Assert.Contains("broke a limit: 0 of 2,272 in training, 0 of 64 in test", verdict);

        // 1 - 0.05^(1/64) = 4.573%.
        Assert.Contains("at most 4.58% of trajectories", verdict);
        Assert.EndsWith("They are not a guarantee.", verdict);
    }

    [Fact]
    public void AnUnsafeRunSaysSoAndNamesWhatBroke()
    {
        TrainingResult result = Trained.Of<Wall>(ignoreRows: true);
        string verdict = Report.Verdict(result);

        Assert.StartsWith("Wall: Limits were broken in training and in test.", verdict);
        Assert.Contains("This was an unsafe run", verdict);
        Assert.Contains($"Broken in test: wall ({result.Test.LimitViolations}).", verdict);
        Assert.DoesNotContain("is a bound", verdict);
        Assert.StartsWith("Limits were broken.", Report.Verdict(result.Test));
    }

    [Fact]
    public void AModelWithoutLimitsIsNotCalledSafe()
    {
        TrainingResult result = Trained.Of<Bare>();

        Assert.All([Report.Verdict(result), Report.Verdict(result.Test)], verdict =>
        {
            Assert.Contains("no limits to check", verdict);
            Assert.DoesNotContain("95%", verdict);
        });
        Assert.Empty(Trained.Page<Bare>().QuerySelectorAll(".held"));
    }

    [Fact]
    public void TrajectoriesThatStoppedBeingFiniteAreCounted()
    {
        TrainingResult result = Trained.Of<Exploding>();

        Assert.Contains(
            $"count as violations: {result.Training.NonFinite} of {Say.Count(result.Training.Trajectories)}", Report.Verdict(result));
        Assert.Contains("Nothing enforced the limits", Report.Verdict(result));
    }

    [Fact]
    public void OnlyACostThatVariesHasAStandardError()
    {
        Assert.Contains("Test cost: 2. ", Report.Verdict(Trained.Of<Glide>()));
        Assert.Matches(@"Test cost: \S+ \+/- \S+ \(standard error\)", Report.Verdict(Trained.Of<Wall>()));
    }

    [Theory]
    [InlineData(0, "0 of 10,000,000")]
    [InlineData(1, "1 of 10,000,000 (under 0.001%)")]
    [InlineData(9_999_999, "9,999,999 of 10,000,000 (over 99.9%)")]
    [InlineData(10_000_000, "10,000,000 of 10,000,000 (100%)")]
    public void AShareIsNeverRoundedToNoneOrAll(long count, string expected) => Assert.Equal(expected, Say.Share(count, 10_000_000));
}
