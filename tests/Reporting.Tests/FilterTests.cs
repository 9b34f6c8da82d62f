using AngleSharp.Dom;
using SafeFbsde.Reporting.Charts;
using SafeFbsde.Reporting.Figures;

namespace SafeFbsde.Reporting.Tests;

public partial class FilterTests
{
    private const string ChainWords = @"\b(chain|stages?|gamma|h|psi\d|QP)\b|is a bound|(?<!learning |train )\brate\b";

    [Fact]
    public void UnderTheLookAheadNothingSpeaksOfTheChainOrABound()
    {
        TrainingResult result = Trained.Of<Cart>();
        IDocument page = Trained.Page<Cart>();

        Assert.Contains($"a look-ahead of {result.Filter.LookAheadSteps} steps", Report.Verdict(result));
        Assert.Contains("because the model asks for it.", Report.Verdict(result));
        Assert.Contains("no control from which the backup keeps the limits: 0.", Report.Verdict(result.Test, result.Filter));
        Assert.All(
            page.QuerySelectorAll("p, li, th, td, pre, summary, figcaption").Select(part => part.TextContent).Concat(
                [Report.Verdict(result.Test), Report.Verdict(result.Test, result.Filter),
                    Report.HostileVerdict(result.Hostile, result.Filter)]),
            text => Assert.DoesNotMatch(ChainWords, text));
        Assert.Matches(ChainWords, Report.Verdict(Trained.Of<Weak>()));
    }

    /// <summary>1 - 0.05^(1/64) = 4.573%.</summary>
    [Fact]
    public void AFilterThatHeldGetsItsCountAndBoundApartFromWatchedLimits()
    {
        string verdict = Report.Verdict(Trained.Of<Cart>());

        Assert.Contains("0 of 64 trajectories broke a kept limit. With 95% confidence, such controls break one in at most 4.58%", verdict);
        Assert.Contains("only watched: back (", verdict);
        Assert.DoesNotContain("Warning", verdict);
        Assert.DoesNotContain("hostile controls used", verdict);
    }

    [Fact]
    public void AChainThatHostileControlsBreakIsNotCalledSound()
    {
        TrainingResult result = Trained.Of<Weak>();
        IDocument page = Trained.Page<Weak>();

        Assert.StartsWith(
            "Weak: No limit was broken in training or in test. Hostile controls broke a limit through the filter.", Report.Verdict(result));
        Assert.Contains("'with method = lookahead'", Report.Verdict(result));
        Assert.DoesNotContain("is a bound for", Report.Verdict(result));
        Assert.NotNull(page.QuerySelector(".verdict.caution"));
        Assert.StartsWith($"{result.Hostile.LimitViolations} of 64", page.Section("The filter").QuerySelector("td .alarm").TextContent);
        Assert.DoesNotContain("backup", page.Section("The filter").TextContent);
    }

    [Fact]
    public void ABarrierThatHostileControlsBreakHasNoRiskToExcuseIt()
    {
        TrainingResult result = Trained.Of<Loose>();
        string verdict = Report.HostileVerdict(result.Hostile, result.Filter);

        Assert.StartsWith("Hostile controls broke a limit that the barriers did not hold.", verdict);
        Assert.DoesNotContain("within the risk", verdict);
    }

    [Fact]
    public void ControlsWithoutLimitsHaveTheirHostileRangeStated()
    {
        TrainingResult result = Trained.Of<Ramp>();
        string half = Say.Number(ControlBox.Of(result.Hostile.Problem).Half[0], 3);

        Assert.Contains($"hostile controls used u in [-{half}, {half}].", Report.Verdict(result));
    }

    [Fact]
    public void WhatIsKnownAgainstABackupIsSaid()
    {
        TrainingResult result = Trained.Of<Cart>();
        var filter = new FilterSummary(
            FilterKind.LookAhead, "", result.Policy.Backup with { End = 50, MarginsWereCut = true },
                [new("a.lower", 0.02), new("a.upper", 0.25)]);
        string text = Report.Filter(filter, result.System);

        Assert.Contains("breaks a.upper from 25% and a.lower from 2% of the starts", text);
        Assert.Contains("the risk may be above", text);
        Assert.Contains("Past the horizon", text);
    }

    /// <summary>
    /// The row u &lt;= 5 (1 - x) meets u = 1 at x = t = 0.8. Until then v is held to its limit, which is not the filter's doing.
    /// </summary>
    [Fact]
    public void TheFilterIsShownToActFromWhereItsRowBinds()
    {
        // Trained without the row, the policy asks for u = 1 throughout.
        Policy blind = Trained.Of<Ramp>(ignoreRows: true).Policy;
        Problem problem = Trained.Of<Ramp>().Test.Problem;
        var actions = new Interventions(
            problem, Policy.Trained(problem, blind.Network, blind.Law, blind.CreatePass().Weights, blind.ValueCoefficients), seed: 0);
        IReadOnlyList<Point> bars = Assert.Single(actions.Charts().First().Layers).Points;

        Assert.InRange(bars.Where(point => point.Y > 50).Min(point => point.X), 0.74, 0.9);
        Assert.InRange(actions.Share, 0.55, 0.63);
        Assert.Single(Picture.Titled(Trained.Page<Cart>(), "Where the filter acted").Fills(Ink.Acted));
        Assert.Null(Trained.Page<Bare>().Section("The filter"));
    }

    /// <summary>No control of size 1 stops within v²/2, and the states from which one does cover an area of 16/3.</summary>
    [Fact]
    public void TheSavedStatesLieWithinBrakingDistanceAndFillMuchOfIt()
    {
        Picture slice = Picture.Titled(Trained.Page<Cart>(), "States that the backup saves: p and v");
        Point[][] saved = slice.Fills(Ink.Saved);

        Assert.All(saved.SelectMany(region => region), point => Assert.InRange(point.X + (point.Y * Math.Abs(point.Y) / 2), -1.06, 1.06));
        Assert.InRange(saved.Sum(Picture.Area), 2.5, 16.0 / 3);
        Assert.Matches(@"^Held at t\s=\s[\d.]+$", slice.Figure.QuerySelector("small").TextContent);
    }

    [Sde("""
        state p, v
        control u in [-1, 1]
        noise w
        p' = v
        v' = u + 0.02*w
        keep wall: -1 <= p <= 1 with method = lookahead
        watch back: p >= -0.5
        cost running (p - 2)^2 + 0.01*u^2
        horizon 5 step 0.1
        """)]
    private sealed partial class Cart;

    [Sde("""
        state p, v
        control u in [-1, 1]
        noise w
        p' = v
        v' = u + 0.02*w
        keep wall: p <= 1 with method = chain
        cost running p^2 + v^2 + u^2
        horizon 5 step 0.1
        """)]
    private sealed partial class Weak;

    [Sde("""
        state x
        control u in [-1, 1]
        x' = u
        barrier far: 2 - x
        watch near: x <= 0.5
        cost running x^2 + u^2
        horizon 2 step 0.1
        """)]
    private sealed partial class Loose;

    [Sde("""
        state x, y
        control u, v in [-1, 1]
        x' = u
        y' = v
        keep wall: x <= 1 with gamma = 5, method = chain
        cost running (u - 1)^2 + (v - 3)^2
        horizon 2 step 0.05
        """)]
    private sealed partial class Ramp;
}
