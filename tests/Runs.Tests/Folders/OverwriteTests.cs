namespace SafeFbsde.Runs.Tests;

public class OverwriteTests : Scratch
{
    private readonly string[] _old;

    public OverwriteTests()
    {
        using (var run = RunFolder.Create(Folder, new Vice { K = 0.75 }, Brief with { Seed = 1, Iterations = 3 }))
        {
            run.Train();
            run.WriteFile("report.html", "old");
        }

        _old = Snapshot(Folder);
    }

    private string Inner => Inside("replacement.partial");

    [Fact]
    public void ADivergedRunLeavesTheOldOneWhole()
    {
        Assert.Throws<TrainingDivergedException>(() => Finish(RunFolder.Create(Folder, new Runaway(), overwrite: true)));
        Assert.Equal(_old, Snapshot(Folder));
        Assert.Equal("diverged", (string)Outputs.Summary(Inner)["status"]);
        Assert.Equal(0.75, Policy.Load(Folder).Parameters["k"]);

        Finish(RunFolder.Create(Folder, new Vice(), Brief, overwrite: true));
        AssertReplaced();
    }

    [Fact]
    public void AStoppedRunLeavesTheOldOneWholeAndResumes()
    {
        using (var run = RunFolder.Create(Folder, new Vice(), Brief, overwrite: true))
        {
            run.WriteFile("notes.txt", "new");
            StopAt(run, 4);
        }

        Assert.Equal(_old, Snapshot(Folder));
        Assert.Equal(7, StoredRun.Read(Folder).Settings.Seed);
        using (var run = RunFolder.Resume(Folder, new Vice()))
        {
            Assert.Equal(4, run.Iteration);
            Assert.Equal(run.Train().Test.Cost, run.Train().Test.Cost);
        }

        Assert.Equal(("new", "notes.txt\n"), (File.ReadAllText(Inside("notes.txt")), File.ReadAllText(Inside(".files"))));
        File.Delete(Inside("notes.txt"));
        AssertReplaced();
    }

    [Fact]
    public void DeletingTheReplacementGivesTheOldRunBack()
    {
        RunFolder.Create(Folder, new Vice(), Brief, overwrite: true).Dispose();
        Directory.Delete(Inner, recursive: true);
        using var run = RunFolder.Resume(Folder, new Vice { K = 0.75 });
        Assert.Equal(3, run.Iteration);
    }

    /// <summary>The process is killed at each rename in turn, from its first checkpoint to the last file that moves up.</summary>
    [GccFact]
    public void AKillAtAnyRenameLeavesAPolicyWithItsOwnSummary()
    {
        var disk = new FaultyDisk(Beside("disk"));
        Directory.Move(Folder, Beside("old"));
        int rename = 1;
        for (; ; rename++)
        {
            Directory.CreateDirectory(Folder);
            Array.ForEach(Directory.GetFiles(Beside("old")), path => File.Copy(path, Inside(Path.GetFileName(path))));
            if (disk.Overwrite(Folder, ("KILL_AT_RENAME", $"{rename}")).Status == 0)
            {
                break;
            }

            double k = Policy.Load(Folder).Parameters["k"];
            Assert.True(!File.Exists(Inside("summary.json")) || (double)Outputs.Summary(Folder)["parameters"]["k"] == k);
            Assert.True(Snapshot(Folder).SequenceEqual(_old) || k == 0.5 || Policy.Load(Inner).Parameters["k"] == 0.5);
            if (rename > 1)
            {
                Finish(RunFolder.Resume(Folder, new Vice()));
                AssertReplaced();
            }

            Directory.Delete(Folder, recursive: true);
        }

        Assert.InRange(rename, 10, 20);
        AssertReplaced();
    }

    private void AssertReplaced()
    {
        Assert.False(Path.Exists(Inner) || Path.Exists(Inside("report.html")));
        Finish(RunFolder.Resume(Beside("straight"), new Vice(), Brief));
        Outputs.AssertSame(Beside("straight"), Folder);
    }
}
