using SafeFbsde.Training;

namespace SafeFbsde.Reporting.Tests;

public class QualityTests
{
    private static readonly ValidationSummary Flat = History([9, 9, 9, 9, 9]), Settled = History([20, 9, 9, 9, 9]);

    [Theory]
    [InlineData(1e-31, 0.25, "0")]
    [InlineData(0.17, 4e14, "0.17")]
    [InlineData(2e-12, 3e-12, "2e-12")]
    public void OnlyRoundingIsPrintedAsZero(double plan, double cost, string printed) =>
        Assert.StartsWith($"The plan costs {printed}, and", Text(Judge(cost, Plan(plan))));

    [Fact]
    public void RoundingIsNotFarAboveAPlanThatCostsNothing() => Assert.Null(Judge(1e-14, Plan(1e-31), Flat).Concern);

    [Theory]
    [InlineData(9.5, true)]
    [InlineData(500, false)]
    [InlineData(double.NaN, false)]
    [InlineData(double.PositiveInfinity, false)]
    public void TheEstimateIsGivenOnlyWhereItMeansSomething(double expected, bool given)
    {
        Quality quality = Judge(9, Plan(1, expected)) with { IsRandom = true };

        Assert.StartsWith("The plan costs 1 with no noise", Text(quality));
        Assert.Contains(given ? "estimate is 9.5, and the policy costs 9." : "The policy costs 9, which includes", Text(quality));
        Assert.Null(quality.Concern);
    }

    [Theory]
    [InlineData(8, 10.29, false)]
    [InlineData(8, 10.31, true)]
    [InlineData(-8, -5.71, false)]
    [InlineData(-8, -5.69, true)]
    public void FarAboveIsAQuarterAndThreeStandardErrors(double expected, double cost, bool far)
    {
        Quality quality = Judge(cost, Plan(-20, expected)) with { IsRandom = true, StdError = 0.1 };

        Assert.Equal(far ? "The cost is far above the plan's." : null, quality.Concern);
        Assert.Equal(far, Text(quality).Contains("2.31 over the estimate"));
    }

    [Fact]
    public void FarAboveWithNoNoiseBlamesNoNoise() =>
        Assert.Contains("5 over it, with no noise to explain that. Try --iterations 80,", Text(Judge(9, Plan(4))));

    [Fact]
    public void NoImprovementIsAStallUnlessThePlanIsMatchedOrSafetyWasBought()
    {
        Assert.Contains(
            "stalled: 20 iterations did not lower the cost. Try --iterations 80, another --seed, or 'train rate = 0.0025' in the model.",
            Text(Judge(9, Plan(4), Flat)));
        Assert.Contains("no plan's cost shows whether", Text(Judge(9, null, Flat)));
        Assert.Null(Judge(9, Plan(8.9), Flat).Concern);
        Assert.Null((Judge(9, Plan(8.9, double.NaN), Flat) with { IsRandom = true }).Concern);
        Assert.Null(Judge(9, null, History([7, 9, 9, 9, 9])).Concern);
    }

    [Fact]
    public void ManyBackOffsAreAStallUnlessThePlanIsMatched()
    {
        double[] costs = [20, 9, 9, 9, 9];

        Assert.Matches("stalled: updates did harm 4 times.*rate = 0.0025", Text(Judge(9, Plan(8), History(costs, backOffs: 4))));
        Assert.Null(Judge(9, Plan(8), History(costs, backOffs: 3)).Concern);
        Assert.Null(Judge(9, Plan(9), History(costs, backOffs: 4)).Concern);
    }

    [Fact]
    public void ARunThatWasStillImprovingAsksForMore()
    {
        Quality quality = Judge(9, Plan(8), History([20, 17, 14, 11, 9]));

        Assert.Equal("Training was still improving.", quality.Concern);
        Assert.EndsWith("still improving when it ended. Try --iterations 80.", Text(quality));
    }

    [Fact]
    public void APlanThatIsNotFeasibleIsNoYardstick()
    {
        Quality quality = Judge(9, new PlanSummary { Cost = 1, Followed = true });

        Assert.Equal("No feasible plan was found.", quality.Concern);
        Assert.Contains("The plan is not feasible", Text(quality));
        Assert.DoesNotContain("far above", Text(quality));
    }

    [Fact]
    public void APlanThatWasNotFollowedIsNoFault()
    {
        Quality quality = Judge(9, new PlanSummary { Cost = 9, Feasible = true });

        Assert.Contains("does not follow the plan", Text(quality));
        Assert.Null(quality.Concern);
    }

    [Fact]
    public void APlannerThatFoundNothingSaysSo()
    {
        Quality quality = Judge(9, null) with { Planned = true };

        Assert.StartsWith("The planner found no plan that stayed finite", Text(quality));
        Assert.NotNull(quality.Concern);
    }

    private static Quality Judge(double cost, PlanSummary plan, ValidationSummary history = null) =>
        new(cost, 0) { Plan = plan, Validation = history ?? Settled, Iterations = 20, LearningRate = 0.01 };

    private static PlanSummary Plan(double cost, double? expected = null) =>
        new() { Cost = cost, ExpectedCost = expected ?? cost, Feasible = true, Followed = true };

    private static ValidationSummary History(double[] costs, int backOffs = 0)
    {
        var validation = new Validation(weights: 0, iterations: 20) { BackOffs = backOffs };
        costs.CopyTo(validation.BestCosts, 0);
        return new ValidationSummary(validation);
    }

    private static string Text(Quality quality) => string.Join('\n', quality.Lines());
}
