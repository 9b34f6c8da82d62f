namespace SafeFbsde.Runs.Tests;

/// <summary>
/// Files that release 0.1 wrote, for Models/Vice.sde with seed 7. Users have files like them, so neither they nor that model
/// may ever be changed or written again. A new format gets fixtures of its own beside them.
/// </summary>
public class VersionOneTests : StoredVersion
{
    private static readonly string Stopped = Fixture("v1/stopped"), Finished = Fixture("v1/finished");
    private static readonly string SecondStart = Fixture("v1/second-start");

    [Fact]
    public void ThePolicyOpensWhole() => AssertKept(Path.Join(Finished, "policy.safetensors"), PolicyFile.Write(Policy.Load(Finished)));

    /// <summary>The expected values are from PyTorch 1.13's nn.LSTM and nn.Linear, loaded by name as docs/runs.md shows.</summary>
    [Fact]
    public void ThePolicyGivesWhatPyTorchMakesOfIt()
    {
        var controller = new Controller(Policy.Load(Finished), new Vice());
        double[][] states = [[0.1, -0.2], [0.25, 0.1], [-0.3, 0.35]];
        double[][] expected = [[0.00575662, 0.002795871], [0.005635487, 0.002645351], [0.005499393, 0.002566089]];
        foreach ((double[] state, double[] gradient) in states.Zip(expected))
        {
            controller.Step(state, new double[1]);
            Assert.Equal(gradient, controller.ValueGradient.ToArray(), (first, second) => Math.Abs(first - second) < 2e-8);
        }
    }

    [Fact]
    public void TheCheckpointOpensWhole()
    {
        TensorFile file = Checkpoint.Find(Stopped, Cluster.Local);
        var run = StoredRun.Read(file);
        using var trainer = new Trainer(new Vice(), run.Continue(new TrainingOptions(), Stopped), run.Settings);
        Checkpoint.Restore(file, trainer);
        AssertKept(file.Path, Checkpoint.Write(run, trainer), grown: "plan");
        var settings = new Training.TrainingSettings(Objective.Cost, null, false, 7, 10, 40, 0.01, 3);
        Assert.Equal(settings with { Network = NetworkKind.Lstm, Planned = false, Validated = false }, run.Settings);

        // A round trip would not see two names swapped, so the figures are also held against the rows of metrics.csv.
        var audit = new Audit(trainer.State.Audit);
        Assert.Equal((6, 6, 240, 14), (trainer.Iteration, trainer.State.Updates, audit.Trajectories, audit.LimitViolations));
        Assert.Equal((193, 0, 244), (audit.BarrierViolations, audit.NonFinite, audit.InfeasibleSteps));
        Assert.Equal(new Training.CurvePoint(2, 0.13094378821612718, 0.1298438421683386, 0.11156723406165837, 0.5139), trainer.State.History.Curve[1]);
    }

    [Fact]
    public void TheStoppedRunResumesToTheFinishedOne()
    {
        Copy(Stopped);
        TrainingResult result = Finish(RunFolder.Resume(Folder, new Vice()));
        Assert.Equal(Outputs.Rows(Stopped), Outputs.Rows(Folder)[..7]);
        Assert.Equal((11, 400, 50), (Outputs.Rows(Folder).Length, result.Training.Trajectories, result.Test.Trajectories));

        // Another processor or release may round differently, but four more steps must land in the same place.
        Assert.Equal(Policy.Load(Finished).Weights, result.Policy.Weights, (first, second) => Math.Abs(first - second) < 1e-3);
        Assert.Empty(Members(Outputs.Summary(Finished)).Except(Members(Outputs.Summary(Folder))));
    }

    /// <summary>From the tool, with --iterations 1000 --batch 400, and Ctrl-C during the second of its two starts.</summary>
    [Fact]
    public void ARunStoppedInItsSecondStartGoesOnWithTheFirst()
    {
        Copy(SecondStart);
        RawFile stored = RawFile.Read(Inside("checkpoint.safetensors")), opened = new(Reopen(Folder));
        Assert.InRange(Number(stored, "iteration"), 101, 199);
        string[] learner = [.. stored.Tensors.Where(name => stored.Header.ContainsKey("rival." + name)).Except(["trial_loss"])];
        Assert.Equal((3 * 12) + 4, learner.Length);
        Assert.All(learner, name => Assert.Equal(stored.Data[stored.Place("rival." + name)], opened.Data[opened.Place(name)]));

        using (var run = RunFolder.Resume(Folder, new Vice()))
        {
            StopAt(run, run.Iteration + 1);
        }

        Assert.Equal(101, Number(new RawFile(Reopen(Folder)), "adam.updates"));
        Assert.Equal(400_000, Finish(RunFolder.Resume(Folder, new Vice())).Training.Trajectories);
    }

    [Theory]
    [InlineData("iteration", 99)]
    [InlineData("iteration", 200)]
    [InlineData("rival.trial_loss", double.PositiveInfinity)]
    public void AtOtherTimesOrAfterAFailedFirstStartTheRivalIsDropped(string name, double value)
    {
        Copy(SecondStart);
        RawFile.Edit(Inside("checkpoint.safetensors"), file => BitConverter.GetBytes(value).CopyTo(file.Data.AsSpan(file.Place(name))));
        RawFile stored = RawFile.Read(Inside("checkpoint.safetensors")), opened = new(Reopen(Folder));
        Assert.Equal(stored.Data[stored.Place("weights.linear.weight")], opened.Data[opened.Place("weights.linear.weight")]);
    }

    private static double Number(RawFile file, string name) => BitConverter.ToDouble(file.Data.AsSpan(file.Place(name)));
}
