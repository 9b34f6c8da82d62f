namespace SafeFbsde.Cli.Tests;

public class FinerPlantTests : Workspace
{
    /// <summary>The best control is u = 2. Euler's two steps end at p = 0.5, and the plant at p = 1.</summary>
    [Fact]
    public void ALimitBrokenOnlyOnTheFinerPlantIsInTheHeadline()
    {
        string verdict = Train("state p, v\ncontrol u\np' = v\nv' = u\nwatch wall: p <= 0.75\ncost running (u - 2)^2\nhorizon 1 step 0.5");
        Assert.Contains("in test. On a finer plant, limits were broken.", verdict, StringComparison.Ordinal);
        Assert.Contains("'with substeps = 4'", verdict, StringComparison.Ordinal);
        Assert.Equal(0, (int)Tool("evaluate", At("run"), "--json").Json()["limitViolations"]);
        Assert.Equal(4096, (int)Tool("evaluate", At("run"), "--json", "--substeps", "2").Json()["limitViolations"]);
        Tool("evaluate", At("run"), "--substeps", "1001").IsRefusal("from 1 to 1000");
    }

    /// <summary>Euler's sum of x² over a decay is 4/3 of one step, and the integral 1/2.</summary>
    [Fact]
    public void ACostThatMovesIsInTheHeadline() => Assert.Contains(
        "On a finer plant, the cost differs.", Train("state x\nx' = -x\nstart x = 1\ncost running x^2\nhorizon 10 step 0.5"), StringComparison.Ordinal);

    [Fact]
    public void ChosenSubstepsAreStatedAndTakeAwayTheBound()
    {
        string verdict = Train("state x\ncontrol u\nx' = -30*x + u\nkeep top: x <= 1\ncost running (x - 0.1)^2 + 1e-4*u^2\nhorizon 2 step 0.2");
        Assert.Contains("One Euler step is unstable on this plant, so it was integrated in", verdict, StringComparison.Ordinal);
        Assert.Contains("keep 'top' is an approximation here", verdict, StringComparison.Ordinal);
    }

    [Fact]
    public void ABoundOnAStateThatMovesInAStraightLineSurvivesSubsteps()
    {
        string verdict = Train("state x\ncontrol u\nx' = u\nkeep top: x <= 1\ncost running (u - 20)^2\nhorizon 1 step 0.1 with substeps = 5");
        Assert.Contains("No limit was broken", verdict, StringComparison.Ordinal);
        Assert.Contains("keep 'top' is a bound", verdict, StringComparison.Ordinal);
        Assert.DoesNotContain("On a finer plant, limits", verdict, StringComparison.Ordinal);
    }

    [Fact]
    public void LostTrajectoriesAreInTheHeadlineWithTheirCause()
    {
        string verdict = Train("state r\nnoise w\nr' = 0.2*sqrt(r)*w\nstart r = 0.04\ncost running r\nhorizon 1 step 0.02");
        Assert.Contains("Some trajectories stopped being finite.", verdict, StringComparison.Ordinal);
        Assert.Contains("sqrt(r) on line 3", verdict, StringComparison.Ordinal);
    }

    private string Train(string model) => Tool("train", Write("Model.sde", model), "--out", At("run"), "--iterations", "5").Done().Output;
}
