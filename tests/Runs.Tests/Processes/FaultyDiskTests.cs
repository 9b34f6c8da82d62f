namespace SafeFbsde.Runs.Tests;

public class FaultyDiskTests : Scratch
{
    private const string InputOutput = "5", Denied = "13", Busy = "16", Unsupported = "22", OverQuota = "122";

    private FaultyDisk Faulty => new(Beside("disk"));

    [GccTheory]
    [InlineData("*/.checkpoint.safetensors.partial", OverQuota, "your quota")]
    [InlineData("*/metrics.csv", OverQuota, "your quota")]
    [InlineData("*/.policy.safetensors.partial", OverQuota, "your quota")]
    [InlineData("*/.summary.json.partial", InputOutput, "Input/output error")]
    [InlineData("*/replacement.partial", InputOutput, "may not be on the disk")]
    public void AFailingSyncIsReportedAndCostsNoOldRun(string file, string error, string phrase)
    {
        Finish(RunFolder.Create(Folder, new Vice(), Brief with { Seed = 1 }));
        string[] before = Snapshot(Folder);
        Child.Ending ending = Faulty.Overwrite(Folder, ("FAIL_SYNC", file), ("SYNC_ERROR", error));
        Assert.Equal(1, ending.Status);
        Says(ending.Errors, "Cannot write", phrase);
        Assert.Equal(before, Snapshot(Folder));
    }

    [GccFact]
    public void ARunThatNeverSyncedDoesNotResumeAsTheDefaults()
    {
        Says(Faulty.Overwrite(Folder, ("FAIL_SYNC", "*"), ("SYNC_ERROR", OverQuota)).Errors, "your quota", "has not started");
        Says<StorageException>(() => RunFolder.Resume(Folder, new Vice()), "nothing to resume");
        AssertResumesToTheSameEnd();
    }

    [GccFact]
    public void AFileSystemThatCannotSyncStillServes()
    {
        Faulty.Overwrite(Folder, ("FAIL_SYNC", "*"), ("SYNC_ERROR", Unsupported)).Succeeded();
        AssertResumesToTheSameEnd();
    }

    [GccTheory]
    [InlineData(Busy)]
    [InlineData(Denied)]
    public void ARefusedRenameIsTriedAgain(string error)
    {
        Faulty.Overwrite(Folder, ("RENAME_ERROR", error)).Succeeded();
        Finish(RunFolder.Create(Beside("straight"), new Vice(), Brief));
        Outputs.AssertSame(Beside("straight"), Folder);
    }
}
