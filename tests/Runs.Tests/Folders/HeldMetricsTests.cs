namespace SafeFbsde.Runs.Tests;

public class HeldMetricsTests : Scratch
{
    [Fact]
    public void AHeldFileOnlyDelaysItsRows()
    {
        var time = new ManualTime();
        FileStream held = null;
        using (var run = RunFolder.Create(Folder, new Vice(), Brief))
        {
            run.Time = time;
            run.Train(new At(null, () =>
            {
                time.Seconds += 60;
                held = run.Iteration == 3 ? Hold() : held;
                if (run.Iteration == 7)
                {
                    held.Dispose();
                    Assert.Equal(1 + 3, Outputs.Rows(Folder).Length);
                }
            }));
        }

        Finish(RunFolder.Create(Beside("straight"), new Vice(), Brief));
        Outputs.AssertSame(Beside("straight"), Folder);
    }

    [Fact]
    public void ARunStopsAndResumesWhileItIsHeld()
    {
        Interrupt(2);
        using (Hold())
        {
            Interrupt(4, 6);
        }

        Assert.Equal(1 + 2, Outputs.Rows(Folder).Length);
        AssertResumesToTheSameEnd();
    }

    [Fact]
    public void RowsPastTheCheckpointThatServesAreDropped()
    {
        Interrupt(2);
        using (Hold())
        {
            Interrupt(4, 6);
        }

        File.Delete(Inside("checkpoint.safetensors"));
        AssertResumesToTheSameEnd();
    }

    [Fact]
    public void ARunFinishesWhileItIsHeld()
    {
        Interrupt(2);
        using (Hold())
        {
            Finish(RunFolder.Resume(Folder, new Vice()));
        }

        Assert.Equal("finished", (string)Outputs.Summary(Folder)["status"]);
        AssertResumesToTheSameEnd();
    }

    /// <summary>On Unix this is an exclusive flock.</summary>
    private FileStream Hold() => new(Inside("metrics.csv"), FileMode.Open, FileAccess.Read, FileShare.None);
}
