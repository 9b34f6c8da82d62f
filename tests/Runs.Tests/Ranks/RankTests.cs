namespace SafeFbsde.Runs.Tests;

/// <summary>Every rank but the first has a path that leads nowhere, as on machines that share no disk.</summary>
public class RankTests : Scratch
{
    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    public void OneRanksCancellationStopsAllAndTheyResumeToTheSameEnd(int size)
    {
        int[] stopped = ThreadCluster.Run(size, cluster =>
        {
            using var run = RunFolder.Create(PathOf(cluster), new Vice(), Brief with { Cluster = cluster });
            using var stop = new CancellationTokenSource();
            Assert.Throws<OperationCanceledException>(() => run.Train(cluster.Rank == 1 ? new At(4, stop.Cancel) : null, stop.Token));
            return run.Iteration;
        });
        Assert.All(stopped, iteration => Assert.Equal(4, iteration));

        string[] tests = ThreadCluster.Run(3, cluster =>
        {
            Assert.Equal(7, StoredRun.Read(PathOf(cluster), cluster).Settings.Seed);
            using var run = RunFolder.Resume(PathOf(cluster), new Vice(), new TrainingOptions { Cluster = cluster, Threads = 1 });
            Assert.Equal(4, run.Iteration);
            return run.Train().Test.ToJson();
        });
        Assert.Equal(Finish(RunFolder.Create(Beside("straight"), new Vice(), Brief)).Test.ToJson(), Assert.Single(tests.Distinct()));
        Outputs.AssertSame(Beside("straight"), Folder);
        Assert.False(Directory.Exists(Beside("elsewhere")));
    }

    /// <summary>Ranks exchange at every batch and every check, so cancelling at each exchange in turn reaches all of planning.</summary>
    [Fact]
    public void ACancellationAnywhereInPlanningLeavesNoTrace()
    {
        Finish(RunFolder.Create(Beside("straight"), new Vice(), Brief));
        int moment = 0;
        for (int stoppedAt = 0; stoppedAt == 0; moment++)
        {
            if (moment > 0)
            {
                Directory.Delete(Folder, recursive: true);
            }

            stoppedAt = Assert.Single(ThreadCluster.Run(2, cluster =>
            {
                using var run = RunFolder.Create(PathOf(cluster), new Vice(), Brief with { Cluster = cluster });
                using var stop = new CancellationTokenSource();
                int exchanges = 0;
                ((ThreadCluster)cluster).Exchanging = () =>
                {
                    if (cluster.Rank == 1 && exchanges++ == moment)
                    {
                        stop.Cancel();
                    }
                };
                Assert.Throws<OperationCanceledException>(() => run.Train(null, stop.Token));
                int iteration = run.Iteration;
                if (cluster.Rank == 0)
                {
                    Directory.CreateDirectory(Beside("copy"));
                    Array.ForEach(["checkpoint.safetensors", "metrics.csv"], name => File.Copy(Inside(name), Beside($"copy/{name}")));
                }

                run.Train();
                return iteration;
            }).Distinct());

            // Both the trainer that was interrupted, and a new one from what it saved.
            Outputs.AssertSame(Beside("straight"), Folder);
            Finish(RunFolder.Resume(Beside("copy"), new Vice()));
            Outputs.AssertSame(Beside("straight"), Beside("copy"));
            Directory.Delete(Beside("copy"), recursive: true);
        }

        Assert.True(moment > 5, $"Only {moment} moments fell in the first step.");
    }

    [Fact]
    public void RanksEvaluateAsOneProcessDoesAndStopTogether()
    {
        var options = new EvaluationOptions { Trajectories = 9000, Threads = 1 };
        string alone = Finish(RunFolder.Create(Folder, new Vice(), Brief)).Policy.Evaluate(new Vice(), options).ToJson();
        string[] audits = ThreadCluster.Run(2, cluster =>
        {
            Policy policy = Policy.Load(PathOf(cluster), cluster);
            var token = new CancellationToken(canceled: cluster.Rank == 1);
            Assert.Throws<OperationCanceledException>(() => policy.Evaluate(new Vice(), options with { Cluster = cluster }, null, token));
            Assert.Throws<OperationCanceledException>(() => Trainer.Train(new Vice(), Brief with { Cluster = cluster }, null, token));
            return policy.Evaluate(new Vice(), options with { Cluster = cluster }).ToJson();
        });
        Assert.Equal([alone, alone], audits);
    }

    [Fact]
    public void TheFirstRanksRefusalReachesAll()
    {
        Interrupt(3);
        AllSay<StorageException>(cluster => RunFolder.Create(PathOf(cluster), new Vice(), Brief with { Cluster = cluster }), "already holds a run");
        AllSay<StorageException>(cluster => Policy.Load(PathOf(cluster), cluster), "has not finished");
        AllSay<ModelException>(cluster => RunFolder.Resume(PathOf(cluster), new Runaway(), Brief with { Cluster = cluster }), "model has changed");
        File.WriteAllText(Inside("checkpoint.safetensors"), "");
        AllSay<StorageException>(cluster => RunFolder.Resume(PathOf(cluster), new Vice(), Brief with { Cluster = cluster }), "truncated");
    }

    [Fact]
    public void RanksWithDifferentOptionsAreRefused()
    {
        AllSay<ModelException>(cluster => RunFolder.Create(PathOf(cluster), new Vice(), Brief with { Cluster = cluster, Seed = cluster.Rank }), "disagree");
        Assert.False(Directory.Exists(Folder));
    }

    [Fact]
    public void ADivergenceReachesAllAndIsRecorded()
    {
        AllSay<TrainingDivergedException>(cluster => Finish(RunFolder.Create(PathOf(cluster), new Runaway(), Brief with { Cluster = cluster })), "diverged");
        Assert.Equal("diverged", (string)Outputs.Summary(Folder)["status"]);
    }

    [LinuxFact]
    public void AFullDiskStopsAll() => AllSay<StorageException>(
        cluster =>
        {
            using var run = RunFolder.Create(PathOf(cluster), new Vice(), Brief with { Cluster = cluster });
            run.WriteFile("notes.txt", $"rank {cluster.Rank}");
            if (cluster.Rank == 0)
            {
                File.CreateSymbolicLink(Inside(".checkpoint.safetensors.partial"), "/dev/full");
            }

            run.Train();
        },
        "disk is full");

    private static void AllSay<T>(Action<Cluster> work, string phrase)
        where T : Exception => Assert.All(ThreadCluster.Run(2, cluster => Assert.Throws<T>(() => work(cluster))), error => Says(error.Message, phrase));

    private string PathOf(Cluster cluster) => cluster.Rank == 0 ? Folder : Beside("elsewhere");
}
