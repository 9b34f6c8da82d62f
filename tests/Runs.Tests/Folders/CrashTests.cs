namespace SafeFbsde.Runs.Tests;

/// <summary>Each state that a kill can leave, made by hand, since a real kill rarely lands in the short ones.</summary>
public class CrashTests : Scratch
{
    [Theory]
    [InlineData]
    [InlineData(".lock")]
    [InlineData(".lock", ".checkpoint.safetensors.partial")]
    public void BeforeTheFirstCheckpoint(params string[] left)
    {
        Directory.CreateDirectory(Folder);
        Array.ForEach(left, name => File.WriteAllText(Inside(name), name == ".lock" ? "" : "half"));
        AssertResumesToTheSameEnd();
    }

    [Fact]
    public void StraightAfterTheFirstCheckpoint()
    {
        RunFolder.Create(Folder, new Vice(), Brief).Dispose();
        File.Move(Inside("model.sde"), Inside(".model.sde.partial"));
        File.Delete(Inside("metrics.csv"));
        AssertResumesToTheSameEnd();
    }

    [Fact]
    public void WhileOverwritingAnotherModelsRun()
    {
        RunFolder.Create(Folder, new Vice(), Brief).Dispose();
        File.WriteAllText(Inside("model.sde"), new Runaway().Info.Source);
        AssertResumesToTheSameEnd();
    }

    [Fact]
    public void BetweenTheTwoRenamesOfASave()
    {
        Interrupt(3, 6);
        File.Move(Inside("checkpoint.safetensors"), Inside(".checkpoint.safetensors.partial"));
        Assert.Equal(3, SavedIteration());
        AssertResumesToTheSameEnd();
    }

    [Fact]
    public void InTheMiddleOfARowBeyondTheCheckpoint()
    {
        Interrupt(4);
        File.AppendAllText(Inside("metrics.csv"), "5,1,1,1,0,0,0,0,1\n6,0.3\0\0\0");
        AssertResumesToTheSameEnd();
    }

    [Theory]
    [InlineData("summary.json")]
    [InlineData("summary.json", "policy.safetensors")]
    public void DuringTheFinalWrites(params string[] unwritten)
    {
        Finish(RunFolder.Create(Folder, new Vice(), Brief));
        Array.ForEach(unwritten, name => File.Move(Inside(name), Inside($".{name}.partial")));
        AssertResumesToTheSameEnd();
    }

    [Fact]
    public void CheckpointsComeByTimeWithoutBeingAskedFor()
    {
        var time = new ManualTime();
        using (var run = RunFolder.Create(Folder, new Vice(), Brief))
        {
            run.Time = time;
            Assert.Throws<TimeoutException>(() => run.Train(new At(null, () => time.Seconds += run.Iteration < 6 ? 0.07 : throw new TimeoutException())));
            Says<InvalidOperationException>(() => run.Train(), "Resume");
        }

        Assert.Equal(4, SavedIteration());
        AssertResumesToTheSameEnd();
    }

    [Theory]
    [InlineData(0.001, 30)]
    [InlineData(2, 100)]
    public void SavingTakesAFiftiethOfTheTimeAtMostAndNeverStops(double saveSeconds, double longestGap)
    {
        var time = new ManualTime();
        var clock = new CheckpointClock(time);
        List<double> saves = [];
        for (; time.Seconds < 3600; time.Seconds += 0.003)
        {
            if (clock.IsDue)
            {
                clock.Time(() => saves.Add(time.Seconds += saveSeconds));
            }
        }

        Assert.InRange((saves.Count - 2) * saveSeconds, 0, 3600 / 50.0);
        Assert.Equal(longestGap + saveSeconds, saves.Zip(saves.Skip(1), (first, next) => next - first).Max(), 0.01);
        Assert.InRange(saves.Count, 30, 200);
    }

    [Fact]
    public void OneStalledSaveDoesNotPutOffTheNext()
    {
        var time = new ManualTime();
        var clock = new CheckpointClock(time);
        clock.Time(() => time.Seconds += 0.001);
        clock.Time(() => time.Seconds += 10);
        Assert.False(clock.IsDue);
        time.Seconds += 1.1;
        Assert.True(clock.IsDue);
    }

    [LinuxTheory]
    [InlineData("checkpoint.safetensors", 4)]
    [InlineData("policy.safetensors", 10)]
    [InlineData("summary.json", 10)]
    public void AFullDiskIsNamedAndLeavesTheLastGoodState(string name, int saved)
    {
        Interrupt(4);
        using (var run = RunFolder.Resume(Folder, new Vice()))
        {
            File.CreateSymbolicLink(Inside($".{name}.partial"), "/dev/full");
            Says<StorageException>(() => run.Train(), Inside(name), "disk is full", "Free some space", "can be resumed");
        }

        Assert.DoesNotContain($".{name}.partial", Names());
        Assert.Equal(saved, SavedIteration());
        AssertResumesToTheSameEnd();
    }

    [LinuxTheory]
    [InlineData(true)]
    [InlineData(false)]
    public void AFullDiskBeforeTheFirstCheckpointDoesNotResumeAsTheDefaults(bool sameOptions)
    {
        Directory.CreateDirectory(Folder);
        File.CreateSymbolicLink(Inside(".checkpoint.safetensors.partial"), "/dev/full");
        TrainingOptions first = sameOptions ? Brief : Brief with { Seed = 8 };
        string message = Assert.Throws<StorageException>(() => RunFolder.Create(Folder, new Vice(), first)).Message;
        Says(message, "disk is full", "has not started");
        Assert.DoesNotContain("resume", message);
        Says<StorageException>(() => RunFolder.Resume(Folder, new Vice()), "nothing to resume", "Give them all again");
        Says<StorageException>(() => RunFolder.Resume(Folder, new Vice { K = 0.75 }, first), "nothing to resume");
        if (!sameOptions)
        {
            RunFolder.Create(Folder, new Vice(), Brief).Dispose();
        }

        AssertResumesToTheSameEnd();
    }

    [LinuxFact]
    public void AFullDiskDoesNotCostTheRunBeingOverwritten()
    {
        Finish(RunFolder.Create(Folder, new Vice(), Brief));
        string[] before = Snapshot(Folder);
        Directory.CreateDirectory(Inside("replacement.partial"));
        File.CreateSymbolicLink(Inside("replacement.partial/.checkpoint.safetensors.partial"), "/dev/full");
        Says<StorageException>(() => RunFolder.Create(Folder, new Runaway(), overwrite: true), "disk is full", "new run has not started");
        Assert.Empty(Directory.GetDirectories(Folder));
        Assert.Equal(before, Snapshot(Folder));
    }

    [Fact]
    public void ADamagedCheckpointIsNamedAndTheOneBeforeServes()
    {
        Interrupt(3, 6);
        string checkpoint = Inside("checkpoint.safetensors");
        File.WriteAllBytes(checkpoint, File.ReadAllBytes(checkpoint)[..^100]);
        string[] before = Snapshot(Folder);
        Says<StorageException>(() => RunFolder.Resume(Folder, new Vice()), checkpoint, "truncated", "Delete it", "checkpoint.previous.safetensors");
        Assert.Equal(before, Snapshot(Folder));
        File.Delete(checkpoint);
        Assert.Equal(3, SavedIteration());
        AssertResumesToTheSameEnd();
    }

    [Theory]
    [InlineData("\n4,", "\n40,", "iteration 4 is missing")]
    [InlineData("\n2,", "\n2,x", "iteration 2 is missing or cannot be read")]
    [InlineData("loss,", "loss;", "header")]
    [InlineData("\n5,", null, "ends at iteration 4, and the checkpoint is at 6")]
    public void DamagedMetricsAreNamedAndCanBeGivenUp(string part, string? replacement, string phrase)
    {
        Interrupt(6);
        string metrics = Inside("metrics.csv"), text = File.ReadAllText(metrics);
        File.WriteAllText(metrics, replacement is null ? text.Split(part)[0] + part : text.Replace(part, replacement, StringComparison.Ordinal));
        string[] before = Snapshot(Folder);
        Says<StorageException>(() => RunFolder.Resume(Folder, new Vice()), metrics, phrase, "move it away");
        Assert.Equal(before, Snapshot(Folder));

        File.Delete(metrics);
        Assert.Equal(6, SavedIteration());
        Interrupt(8);
        Finish(RunFolder.Resume(Folder, new Vice()));
        Assert.Equal(["iteration", "7", "8", "9", "10"], Outputs.Rows(Folder).Select(row => row.Split(',')[0]));
    }

    private int SavedIteration()
    {
        using var run = RunFolder.Resume(Folder, new Vice());
        return run.Iteration;
    }
}
