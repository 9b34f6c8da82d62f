using AngleSharp.Dom;
using SafeFbsde.Reporting.Charts;

namespace SafeFbsde.Reporting.Tests;

/// <summary>What is drawn, read back against the axes, is what the model says.</summary>
public class FigureTests
{
    [Theory]
    [InlineData("θ", -0.5, 1, 0.01)]
    [InlineData("u", -50, 40, 0.5)]
    public void ShadingStartsAtTheLimits(string name, double lower, double upper, double tolerance)
    {
        Point[][] regions = Picture.Titled(Trained.Page<Wall>(), name).Fills(Ink.Forbidden);

        Assert.Equal(2, regions.Length);
        Assert.Equal(lower, regions[0].Max(point => point.Y), tolerance);
        Assert.Equal(upper, regions[1].Min(point => point.Y), tolerance);
    }

    [Fact]
    public void TheMeanAndSpreadEndAtTheAuditsFinalState()
    {
        StateAudit final = Trained.Of<Crowd>().Test.FinalState["x[77]"];
        var picture = Picture.Titled(Trained.Page<Crowd>(), "x[77]");
        Point[] bandEnd = [.. picture.Fills(Ink.Spread).Single().Where(point => point.X > 0.995)];

        Assert.Equal(final.Mean, picture.Lines(Ink.Mean).Single()[^1].Y, 0.03);
        Assert.Equal(final.Mean - (2 * final.Std), bandEnd.Min(point => point.Y), 0.03);
        Assert.Equal(final.Mean + (2 * final.Std), bandEnd.Max(point => point.Y), 0.03);
        Assert.Equal(0.1 - Trained.Of<Crowd>().Training.Limits[76].Closest, picture.Lines(Ink.Worst).Single().Max(point => point.Y), 0.03);
    }

    [Fact]
    public void ALimitThatMovesIsShadedWhereItIsAtEachTime()
    {
        // Below the floor t - 0.5 or above the ceiling 0.5, which leaves a triangle from (0, -0.5) and (0, 0.5) to (1, 0.5).
        var picture = Picture.Titled(Trained.Page<Squeezed>(), "x");
        Point[][] regions = picture.Fills(Ink.Forbidden);
        Extent view = Extent.Of(regions.SelectMany(region => region).Select(point => point.Y));
        double cornerBelowView = Math.Pow(Math.Max(0, view.Low + 0.5), 2) / 2;

        Assert.Equal(0.5 - cornerBelowView, (2 * view.Span) - regions.Sum(Picture.Area), 0.01);
    }

    [Fact]
    public void AnObstacleIsItsCircleAndBodiesAreToScale()
    {
        var picture = Picture.Titled(Trained.Page<Rovers>(), "Test");
        Point[] pond = Assert.Single(picture.Fills(Ink.Forbidden));
        IElement body = picture.Figure.QuerySelectorAll(".body")[1];
        Point[] radius = picture.Read($"0 0 {body.GetAttribute("r")} 0"), track = picture.Read(body.FirstElementChild.GetAttribute("values"));

        Assert.All(pond, point => Assert.Equal(0.5, double.Hypot(point.X - 1, point.Y - 1), 0.015));
        Assert.Equal(Math.PI / 4, Picture.Area(pond), 0.01);
        Assert.Equal(0.15, radius[1].X - radius[0].X, 0.002);
        Assert.Equal(21, track.Length);
        Assert.Equal(2, track[0].X, 0.01);
    }

    [Fact]
    public void BodiesAreNotToScaleWhenTheirLimitIsNoCircle()
    {
        const string Claim = "touch at their limit";
        Assert.Contains(Claim, Report.Html(Trained.Of<Rovers>()));
        Assert.DoesNotContain(Claim, Report.Html(Trainer.Train(new Rovers { ["stretch"] = 2 }, Trained.Options)));
    }

    [Fact]
    public void AnObstacleThatMovesIsAnimated()
    {
        var picture = Picture.Titled(Trained.Page<Rovers>(), "Test");
        IElement[] scenes = [.. picture.Figure.QuerySelectorAll("path[visibility]")];

        Assert.Equal(36, scenes.Length);
        Assert.All(scenes, (scene, i) =>
            Assert.Equal(2 * (i + 0.5) / 36, Extent.Of(picture.Read(scene.GetAttribute("d")).Select(point => point.X)).Middle, 0.04));
    }

    [Fact]
    public void TrajectoriesThatBlowUpDoNotFlattenTheOthers()
    {
        TrainingResult result = Trained.Of<Exploding>();
        var picture = Picture.Titled(Trained.Page<Exploding>(), "x");

        Assert.InRange(result.Training.NonFinite, 1, result.Training.Trajectories / 2);
        Assert.InRange(picture.Read("0 0")[0].Y, 2, 4);
        Assert.Contains("run off the chart", picture.Figure.TextContent);
    }

    [Fact]
    public void TheLearningCurveShowsEachIterationsCost()
    {
        List<IterationReport> reports = [];
        using var trainer = new Trainer(new Squeezed(), Trained.Options with { Iterations = 3 });
        while (trainer.Iteration < 3)
        {
            reports.Add(trainer.Step());
        }

        var picture = Picture.Titled(Trained.Parse(Report.Html(trainer.Finish())), "Cost and learned value");
        Point[] curve = picture.Lines(Ink.Test).Single(), view = picture.Read("0 0 0 540");

        Assert.Equal(1, curve[0].X, 0.01);
        Assert.Equal(3, curve[^1].X, 0.01);
        Assert.Equal(reports[0].Cost, curve[0].Y, (view[0].Y - view[1].Y) / 100);
        Assert.Equal(reports[^1].Cost, curve[^1].Y, (view[0].Y - view[1].Y) / 100);
    }
}
