using SafeFbsde.Torch;

namespace SafeFbsde.Runs.Tests;

// Torch has one generator for the whole process, so the tests that build networks take turns.
[Collection(nameof(EngineChangeTests))]
public class EngineChangeTests : Scratch
{
    [Fact]
    public void TheTorchEngineResumesExactly()
    {
        TrainingOptions options = Brief with { Engine = new TorchEngine() };
        using (var run = RunFolder.Create(Folder, new Vice(), options))
        {
            StopAt(run, 5);
        }

        Finish(RunFolder.Resume(Folder, new Vice(), options));
        Finish(RunFolder.Create(Beside("straight"), new Vice(), options));
        Outputs.AssertSame(Beside("straight"), Folder);
    }

    [Fact]
    public void APlannedRunRefusesAUsersNetwork()
    {
        Interrupt(3);
        string[] before = Snapshot(Folder);
        var own = new TrainingOptions { Engine = new TorchEngine { Network = _ => throw new InvalidOperationException() } };
        Says<ModelException>(() => RunFolder.Resume(Folder, new Vice(), own), Folder, "corrects a plan", "without TorchEngine.Network");
        Assert.Equal(before, Snapshot(Folder));
    }

    [Fact]
    public void ARunMovesToTheTorchEngineAndBack()
    {
        Interrupt(3);
        using (var run = RunFolder.Resume(Folder, new Vice(), Brief with { Engine = new TorchEngine() }))
        {
            StopAt(run, 7);
        }

        Assert.Equal("torch", StoredRun.Read(Folder).Engine);
        TrainingResult moved = Finish(RunFolder.Resume(Folder, new Vice())), straight = Trainer.Train(new Vice(), Brief);

        // A lost update would move some weight by about the learning rate, 0.01.
        Assert.Equal(straight.Policy.Weights, moved.Policy.Weights, (first, second) => Math.Abs(first - second) < 1e-4);
        Assert.Equal((ViceAudited, straight.Training.InfeasibleSteps), (moved.Training.Trajectories, moved.Training.InfeasibleSteps));
        Assert.Equal("""["fused","torch","fused"]""", Outputs.Summary(Folder)["engines"].ToJsonString());
    }
}
