using AngleSharp.Dom;
using SafeFbsde.Reporting.Charts;

namespace SafeFbsde.Reporting.Tests;

/// <summary>The plan on the page, against the closed form in Glide.sde.</summary>
public class PlanTests
{
    [Fact]
    public void ThePlanIsDrawnOverTimeAndInThePlane()
    {
        IDocument page = Trained.Page<Glide>();
        Point[] Plan(string title) => Assert.Single(Picture.Titled(page, title).Lines(Ink.Plan));

        Assert.All(Plan("y"), point => Assert.Equal(2 * point.X, point.Y, 0.02));
        Assert.All(Plan("u"), point => Assert.Equal(1, point.Y, 0.01));
        Assert.All([.. Plan("Training"), .. Plan("Test")], point => Assert.Equal(2 * point.X, point.Y, 0.02));
        Assert.Equal(1, Plan("Test")[^1].X, 0.01);
        Assert.NotNull(Picture.Titled(page, "x").Figure.QuerySelector("path.dashed"));
        Assert.All(["Paths in the plane", "States", "Controls"], title =>
            Assert.Contains("the plan", page.Section(title).QuerySelector(".legend").TextContent));
    }

    [Fact]
    public void TheLearningCurveMarksThePlansCostAndTheKeptIteration()
    {
        static Picture Curve(IDocument page) => Picture.All(page.Section("Learning"), page.Section("Learning")
            .QuerySelector("figcaption").TextContent).Single();
        int kept = Trained.Of<Wall>().Validation.BestIteration;

        Assert.All(Curve(Trained.Page<Glide>()).Lines(Ink.Plan).Single(), point => Assert.Equal(2, point.Y, 0.01));
        Assert.All(Curve(Trained.Page<Wall>()).Lines(Ink.Kept).Single(), point => Assert.Equal(kept, point.X, 0.1));
    }

    [Fact]
    public void APolicyThatMatchesItsPlanIsGood()
    {
        IDocument page = Trained.Page<Glide>();

        Assert.False(Trained.Of<Glide>().Validation.Improved);
        Assert.Contains("The plan costs 2, and the policy costs 2.", page.QuerySelector(".verdict.held").TextContent);
        Assert.DoesNotContain("Try", Report.Verdict(Trained.Of<Glide>()));
        Assert.Contains("the memoryless network with hidden 8", page.Section("This run").TextContent);
    }

    [Fact]
    public void PoorQualityIsACautionInTheSameWordsOnThePageAndTheConsole()
    {
        using var trainer = new Trainer(new Glide(), Trained.Options with { Iterations = 1 });
        trainer.Step();
        trainer.State.Plan = new PlanSummary { Cost = 1, ExpectedCost = 1, Feasible = true, Followed = true };
        TrainingResult result = trainer.Finish();
        IElement box = Trained.Parse(Report.Html(result)).QuerySelector(".verdict.caution");
        string verdict = Report.Verdict(result);

        Assert.StartsWith("Glide: No limit was broken in training or in test. Training stalled.", verdict);
        Assert.Contains("far above the plan", box.TextContent);
        Assert.All(box.QuerySelectorAll("h2, li"), line => Assert.Contains(line.TextContent, verdict));
    }

    [Fact]
    public void ThePapersObjectiveSaysNothingOfAPlan()
    {
        TrainingResult result = Trainer.Train(new Glide(), Trained.Options with { Objective = Objective.Paper });
        IDocument page = Trained.Parse(Report.Html(result));

        Assert.DoesNotMatch(@"[Pp]lan(?!t)|Try", Report.Verdict(result));
        Assert.Empty(page.QuerySelectorAll("path.dashed, .caution"));
        Assert.All(page.QuerySelectorAll(".legend"), legend => Assert.DoesNotMatch("plan|kept", legend.TextContent));
        Assert.Contains("the LSTM network with hidden 8", page.Section("This run").TextContent);
    }

    [Fact]
    public void AModelWithNoControlIsNotPlannedAndHasNotStalled()
    {
        string verdict = Report.Verdict(Trained.Of<Adrift>());

        Assert.Contains("Planning was skipped, because the model has no control.", verdict);
        Assert.DoesNotContain("stalled", verdict);
    }

    [Fact]
    public void AUsersOwnNetworkIsNamedAsTheReasonForNoPlan()
    {
        using var trainer = new Trainer(new Glide(), Trained.Options with { Iterations = 1 });
        trainer.Step();
        TrainingResult run = trainer.Finish();
        trainer.State.Plan = null;
        var policy = new Policy { ValueCoefficients = [2] };
        var own = new TrainingResult(
            run.System, "torch", run.Settings with { Planned = false }, trainer.State, policy, run.Test, run.Refined, run.TestPaths);

        Assert.Contains("Planning was skipped, because the network is your own.", Report.Verdict(own));
        Assert.Contains("and your own network.", Report.Html(own));
    }
}
