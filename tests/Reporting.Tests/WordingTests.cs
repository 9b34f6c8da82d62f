using System.Globalization;
using AngleSharp.Dom;

namespace SafeFbsde.Reporting.Tests;

public class WordingTests
{
    [Fact]
    public void TheModelsTimeHasNoUnit()
    {
        IDocument page = Trained.Page<Squeezed>();
        Assert.Contains("t", Picture.Titled(page, "x").Labels);
        Assert.Contains("from t = ", Report.Verdict(Trained.Of<Squeezed>()));
        Assert.All(
            page.QuerySelectorAll("p, li, th, td, text").Select(part => part.TextContent).Append(Report.Verdict(Trained.Of<Squeezed>())),
            text => Assert.DoesNotMatch(@"\d s\b|\(s\)|seconds", text));
    }

    [Fact]
    public void ASystemPrintsItsNamesAndPresentValuesInAnyCulture()
    {
        CultureInfo before = CultureInfo.CurrentCulture;
        try
        {
            CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = "," } };
            Assert.Equal(
                "Rovers: 4 states (x[1], x[2], y[1], y[2]), 4 controls (a[1], a[2], b[1], b[2]); stretch = 2.5",
                new Rovers { ["stretch"] = 2.5 }.ToString());
            Assert.InRange(new Crowd().ToString().Length, 20, 400);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void AnAuditPrintsItsCountsAndCost()
    {
        Audit squeezed = Trained.Of<Squeezed>().Test, exploding = Trained.Of<Exploding>().Training;

        Assert.StartsWith("64 of 64 trajectories broke a limit;", squeezed.ToString());
        Assert.Contains($"infeasible at {squeezed.InfeasibleSteps} steps", squeezed.ToString());
        string cost = squeezed.ToString().Split("cost ")[1].Split(' ')[0];
        Assert.Equal(1, double.Parse(cost, CultureInfo.InvariantCulture) / squeezed.Cost, 1e-5);
        Assert.Contains($"{exploding.NonFinite} stopped being finite", exploding.ToString());
        Assert.StartsWith("64 trajectories, no limits to check; cost ", Trained.Of<Bare>().Test.ToString());
    }

    [Fact]
    public void AResultPrintsItsRunAndAudits()
    {
        TrainingResult result = Trained.Of<Wall>(ignoreRows: true);
        Assert.Equal(
            $"Wall after 30 iterations, with its constraints ignored. Test: {result.Test}. " +
            $"Training: {result.Training.LimitViolations} of {result.Training.Trajectories} broke a limit.",
            result.ToString());
    }
}
