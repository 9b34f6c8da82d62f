namespace SafeFbsde.Runs.Tests;

public class KillTests : ToolRun
{
    private const int Killed = 128 + 9;

    [LinuxFact]
    public void KilledAtTwentyRandomMomentsARunEndsWithTheSameBytes()
    {
        string straight = TrainStraight();
        long rows = Length(Path.Join(straight, "metrics.csv"));
        var random = new Random(20);
        (long lengthAtStart, DateTime started) = (0, default);

        // Moments follow the run's progress and not the clock, so that they cover the run on a machine of any speed.
        List<Func<bool>> moments = [() => true, () => true, () => Directory.Exists(Folder), () => File.Exists(Inside("checkpoint.safetensors"))];
        foreach (long length in Enumerable.Range(0, 14).Select(_ => random.NextInt64(rows * 9 / 10)).Order())
        {
            moments.Add(() => (MetricsLength > length && MetricsLength != lengthAtStart) || File.Exists(Inside("summary.json")));
        }

        moments.AddRange(() => File.Exists(Inside("policy.safetensors")), () => File.GetLastWriteTimeUtc(Inside("summary.json")) > started);
        string[] train = [.. Child.Worker, "--alone", Folder];
        int resumed = 0;
        foreach (Func<bool> moment in moments)
        {
            (lengthAtStart, started) = (MetricsLength, DateTime.UtcNow);
            using var program = new Child(train);
            program.WaitUntil(moment);
            Thread.Sleep(random.Next(20));
            program.Kill();
            Child.Ending ending = program.Wait();
            Assert.True(ending.Status is Killed or 0, ending.ToString());
            resumed += ending.Status == Killed && ending.Output.Trim() is not ("" or "From iteration 0.") ? 1 : 0;
        }

        Child.Run(train).Succeeded();
        Assert.InRange(resumed, 3, 20);
        Outputs.AssertSame(straight, Folder);
    }
}
