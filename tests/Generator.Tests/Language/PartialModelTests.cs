namespace SafeFbsde.Generator.Tests;

/// <summary>A model with no cost or horizon still gives dynamics, rows and a safety filter.</summary>
public sealed class PartialModelTests
{
    private const string Fence = "state x\ncontrol u[2]\nx' = u[1] + u[2]\nbarrier b: 1 - x\n";

    private static readonly Lazy<SdeSystem[]> Systems = new(() => Models.CompileAll([Fence, Fence + "horizon 1 step 0.5", "state x\nx' = t"]));

    [Fact]
    public void TheFilterWeighsAllControlsAlike()
    {
        double[] u = [3, 0];
        Assert.Equal([[1, 0], [0, 1]], Systems.Value[0].ControlWeight());
        new SafetyFilter(Systems.Value[0]).Apply([0], u, u);
        Near.Equal([2, -1], u);
    }

    [Theory]
    [InlineData(0, "no horizon")]
    [InlineData(1, "no cost")]
    public void TrainingIsRefusedWithWhatIsMissing(int model, string words) =>
        Assert.Contains(words, Assert.Throws<ModelException>(() => new Trainer(Systems.Value[model])).Message);

    [Fact]
    public void ControlsNoiseAndLimitsAreOptionalToo()
    {
        Assert.Equal([2], Systems.Value[2].Drift([0], t: 2));
        Assert.Empty(Systems.Value[2].Constraints([0]));
    }
}
