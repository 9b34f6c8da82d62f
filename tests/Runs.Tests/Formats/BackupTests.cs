using System.Text.Json.Nodes;

namespace SafeFbsde.Runs.Tests;

/// <summary>
/// Runs whose filter looks ahead. The fixture is a run of Models/Lift.sde with seed 7, stopped at iteration 6, and its end.
/// </summary>
public class BackupTests : StoredVersion
{
    private static readonly string Stored = Fixture("v2/lookahead");

    [Fact]
    public void AStoppedRunOnTwoRanksEndsAsAStraightOne()
    {
        using (var run = RunFolder.Create(Folder, new Lift(), Brief))
        {
            StopAt(run, 3);
        }

        ThreadCluster.Run(
            2, cluster => Finish(RunFolder.Resume(Folder, new Lift(), new TrainingOptions { Cluster = cluster, Threads = 1 })));
        TrainingResult straight = Finish(RunFolder.Create(Beside("straight"), new Lift(), Brief));
        Outputs.AssertSame(Beside("straight"), Folder);
        Assert.Equal(straight.Test.ToJson(), Policy.Load(Folder).Evaluate(new Lift(), new() { Trajectories = 50, Seed = 7 }).ToJson());

        JsonNode summary = Outputs.Summary(Folder);
        Assert.Equal(("lookahead", straight.Filter.LookAheadSteps), ((string)summary["filter"], (int)summary["lookahead"]["steps"]));
        Assert.Equal((50, 0), ((int)summary["hostile"]["trajectories"], (int)summary["hostile"]["limitViolations"]));
    }

    [Fact]
    public void TheStoredPolicyOpensWholeAndStillBrakes()
    {
        var policy = Policy.Load(Stored);
        AssertKept(Path.Join(Stored, "policy.safetensors"), PolicyFile.Write(policy));

        // Full brakes from a speed of 1 take 0.58 of height, and the control that is judged comes first.
        SafetyFilter filter = policy.CreateFilter(new Lift());
        double[] control = new double[1];
        Assert.Equal(ControlStatus.Free, filter.Apply([-0.5, 0.5], [1], control));
        Assert.Equal(ControlStatus.Constrained, filter.Apply([0.3, 1], [1], control));
        Assert.InRange(control[0], -1, -0.5);
        Assert.Equal(ControlStatus.Infeasible, filter.Apply([0.6, 1], [1], control));
    }

    [Fact]
    public void TheStoredCheckpointResumesWithItsOwnBackup()
    {
        Directory.CreateDirectory(Folder);
        Array.ForEach(["checkpoint.safetensors", "metrics.csv"], name => File.Copy(Path.Join(Stored, name), Inside(name)));
        (Policy resumed, Policy stored) = (Finish(RunFolder.Resume(Folder, new Lift())).Policy, Policy.Load(Stored));
        Assert.Equal(stored.Backup.Weights, resumed.Backup.Weights);
        Assert.Equal(stored.Backup.Margins, resumed.Backup.Margins);
    }

    [Fact]
    public void ABackupThatDoesNotFitIsRefused()
    {
        Policy With(LookAhead.Backup backup)
        {
            var policy = Policy.Load(Stored);
            var problem = new Problem(new Lift(), new Lift(), constrained: true);
            policy = Policy.Trained(problem, policy.Network, policy.Law, policy.CreatePass().Weights, policy.ValueCoefficients, backup);
            return PolicyFile.Read("policy", PolicyFile.Write(policy));
        }

        LookAhead.Backup good = Policy.Load(Stored).Backup;
        Says<StorageException>(() => With(good with { Width = 12 }), "corrupt", "width");
        Says<StorageException>(() => With(good with { Width = 64 }), "weights");
        Says<StorageException>(() => With(good with { SeenSides = [1] }), "corrupt", "seen_sides");
        Says<StorageException>(() => With(good with { Scale = [1, double.NaN] }), "corrupt", "scale");
        Says<ModelException>(() => _ = new Controller(With(good with { Sizes = [], Margins = [] }), new Lift()), "does not fit");
    }
}
