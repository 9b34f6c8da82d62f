namespace SafeFbsde.Runs.Tests;

public class OwnershipTests : Scratch
{
    [Fact]
    public void AFinishedRunHoldsJustItsFiles()
    {
        using var run = RunFolder.Create(Folder, new Vice(), Brief);
        run.Train();
        run.WriteFile("report.html", "old");
        run.WriteFile("report.html", "θ");
        Assert.Equal([".files", ".lock", "checkpoint.safetensors", "metrics.csv", "model.sde", "policy.safetensors", "report.html", "summary.json"], Names());
        Assert.Equal("θ"u8.ToArray(), File.ReadAllBytes(Inside("report.html")));
        Assert.Equal(new Vice().Info.Source, File.ReadAllText(Inside("model.sde")));
    }

    [Fact]
    public void ARunIsNeverOverwrittenUnasked()
    {
        Interrupt(4);
        string[] before = Snapshot(Folder);
        Says<StorageException>(() => RunFolder.Create(Folder, new Vice()), Folder, "already holds a run", "--resume", "--overwrite");
        Assert.Equal(before, Snapshot(Folder));
    }

    [Fact]
    public void APolicyWithoutItsCheckpointIsNotTrainedOver()
    {
        Finish(RunFolder.Create(Folder, new Vice(), Brief));
        File.Delete(Inside("checkpoint.safetensors"));
        string[] before = Snapshot(Folder);
        Says<StorageException>(() => RunFolder.Resume(Folder, new Vice()), "no checkpoint.safetensors");
        Says<StorageException>(() => RunFolder.Create(Folder, new Vice()), "trained policy");
        Assert.Equal(before, Snapshot(Folder));
    }

    [Fact]
    public void OverwritingRemovesOnlyTheRunsOwnFiles()
    {
        using (var run = RunFolder.Create(Folder, new Vice(), Brief))
        {
            run.Train();
            run.WriteFile("report.html", "stale");
        }

        File.WriteAllText(Inside("notes.txt"), "mine");
        Directory.CreateDirectory(Inside("plots"));
        Finish(RunFolder.Create(Folder, new Vice(), Brief with { Iterations = 2 }, overwrite: true));
        Assert.Equal(
            [".lock", "checkpoint.safetensors", "metrics.csv", "model.sde", "notes.txt", "plots", "policy.safetensors", "summary.json"],
            Names());
        Assert.Equal(3, Outputs.Rows(Folder).Length);
    }

    [Fact]
    public void ARunWithNoPolicyIsOverwrittenAtOnce()
    {
        Interrupt(3, 6);
        using var next = RunFolder.Create(Folder, new Runaway(), overwrite: true);
        Assert.Equal([".lock", "checkpoint.safetensors", "metrics.csv", "model.sde"], Names());
        Assert.Single(Outputs.Rows(Folder));
        Assert.Equal(new Runaway().Info.Source, File.ReadAllText(Inside("model.sde")));
    }

    [Fact]
    public void AFolderOfOtherFilesIsLeftAlone()
    {
        Directory.CreateDirectory(Folder);
        File.WriteAllText(Inside("thesis.tex"), "mine");
        Says<StorageException>(() => RunFolder.Create(Folder, new Vice()), "not empty", "thesis.tex");
        Says<StorageException>(() => RunFolder.Resume(Folder, new Vice()), "not a run folder", "thesis.tex");
        Assert.Equal(["thesis.tex"], Names());
        Finish(RunFolder.Create(Folder, new Vice(), Brief, overwrite: true));
        Assert.Equal("mine", File.ReadAllText(Inside("thesis.tex")));
    }

    [Theory]
    [InlineData("model.sde")]
    [InlineData("summary.json")]
    [InlineData("report.html")]
    public void AUsersFileOfTheSameNameSurvivesEvenOverwriting(string name)
    {
        Directory.CreateDirectory(Folder);
        File.WriteAllText(Inside(name), "mine");
        Says<StorageException>(() => RunFolder.Create(Folder, new Vice(), overwrite: true), $"your {name}");
        Assert.Equal([name], Names());
    }

    [Fact]
    public void ABadOptionNeitherMakesAFolderNorCostsARun()
    {
        Assert.Throws<ArgumentException>(() => RunFolder.Create(Folder, new Vice(), Brief with { Batch = 0 }));
        Assert.Throws<ArgumentException>(() => RunFolder.Resume(Folder, new Vice(), Brief with { Batch = 0 }));
        Assert.False(Directory.Exists(Folder));
        Interrupt(2);
        string[] before = Snapshot(Folder);
        Assert.Throws<ArgumentException>(() => RunFolder.Create(Folder, new Vice(), Brief with { Batch = 0 }, overwrite: true));
        Assert.Equal(before, Snapshot(Folder));
    }

    [Fact]
    public void AFolderHasOneWriterAndAnyNumberOfReaders()
    {
        using (var run = RunFolder.Create(Folder, new Vice(), Brief))
        {
            run.Train();
            Says<StorageException>(() => RunFolder.Resume(Folder, new Vice()), Folder, "in use");
            Says<StorageException>(() => RunFolder.Create(Folder, new Vice()), "in use");
            Says<StorageException>(() => RunFolder.Create(Folder, new Vice(), overwrite: true), "in use");
            Assert.Equal("Vice", Policy.Load(Folder).ModelName);
        }

        AssertResumesToTheSameEnd();
    }

    [Fact]
    public void APathThatCannotBeAFolderIsNamed()
    {
        File.WriteAllText(Folder, "mine");
        Says<StorageException>(() => RunFolder.Create(Folder, new Vice(), overwrite: true), Folder, "is a file");
        Says<StorageException>(() => RunFolder.Resume(Inside("deeper"), new Vice()), Inside("deeper"), "Check the path");
        Assert.Equal("mine", File.ReadAllText(Folder));
    }

    [Theory]
    [InlineData("")]
    [InlineData("../outside.html")]
    [InlineData("plots/a.svg")]
    [InlineData(".lock")]
    [InlineData("Policy.safetensors")]
    [InlineData("summary.json ")]
    [InlineData("two\nlines")]
    public void AnAddedFileNeedsAPlainNameOfItsOwn(string name)
    {
        using var run = RunFolder.Create(Folder, new Vice(), Brief);
        Says<ArgumentException>(() => run.WriteFile(name, "text"), "plain file name");
    }
}
