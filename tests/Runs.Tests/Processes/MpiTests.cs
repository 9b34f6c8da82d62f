using System.Runtime.Intrinsics.X86;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace SafeFbsde.Runs.Tests;

/// <summary>Real MPICH jobs of <see cref="Worker"/>.</summary>
public partial class MpiTests : Scratch
{
    [MpiFact]
    public void ThreeRanksGiveWhatOneProcessDoes()
    {
        Says(Job(3).Succeeded().Output, "only once in a process");
        AssertEndedAsOneProcess();
    }

    [MpiFact]
    public void WithoutALauncherItIsAJobOfOneRank()
    {
        Child.Run([.. Child.Worker, Folder]).Succeeded();
        AssertEndedAsOneProcess();
    }

    [MpiFact]
    public void ACancellationOnOneRankStopsAllAtTheSameIteration()
    {
        string[] lines = Job(2, "cancel", "1").Output.Trim().Split('\n');
        Assert.Equal(2, lines.Length);
        Assert.All(lines, line => Says(line, $"Stopped at iteration {Worker.FaultAt} of 10"));
        AssertJobResumesFrom(Worker.FaultAt);
    }

    [MpiFact]
    public void ARankThatThrowsEndsTheJob()
    {
        foreach (string rank in (string[])["0", "1"])
        {
            Child.Ending ending = Job(2, "throw", rank);
            Assert.Equal(1, ending.Status);
            Says(ending.Output, "own code failed", $"MpiException: Rank {rank} stopped");
            AssertJobResumesFrom(4);
            Directory.Delete(Folder, recursive: true);
        }
    }

    [MpiFact]
    public void ARankThatDiesEndsTheJob()
    {
        Assert.NotEqual(0, Job(2, "die", "1").Status);
        AssertJobResumesFrom(4);
    }

    [MpiFact]
    public void OneOfAnotherLaunchersSeparateJobsRefusesToTrain()
    {
        Says(Child.Run([.. Child.Worker, Folder], ("OMPI_COMM_WORLD_SIZE", "2")).Output, "MpiException: Open MPI's mpiexec started 2 processes");
        Assert.False(Directory.Exists(Folder));
    }

    [MpiFact]
    public void RanksWithVectorsOfDifferentWidthsAreRefused()
    {
        string[] worker = [.. Child.Worker, Folder], narrow = ["-env", "DOTNET_MaxVectorTBitWidth", "128", .. worker];
        Child.Ending ending = Child.Run([.. Child.Mpi(1), .. worker, ":", "-n", "1", .. narrow]);
        if (System.Numerics.Vector<float>.Count > 4)
        {
            Says(ending.Output, "Rank 1 has vectors of 4 floats", "machines of one kind");
        }
        else
        {
            ending.Succeeded();
        }
    }

    [MpiFact]
    public void Avx512AndAvx2RanksShareAJobOnceTheAdviceIsFollowed() =>
        FollowAdviceForMixedRanks("DOTNET_EnableAVX512", Avx512F.IsSupported);

    [MpiFact]
    public void WideAnd128BitRanksShareAJobOnceTheAdviceIsFollowed() =>
        FollowAdviceForMixedRanks("DOTNET_EnableAVX2", Avx2.IsSupported);

    [MpiFact]
    public void HardwareExceptionsCanStillBeCaught() => Child.Run([.. Child.Worker, "--faults"]).Succeeded();

    [GeneratedRegex(@"(DOTNET_\w+)=(\d+)")]
    private static partial Regex Setting();

    private void FollowAdviceForMixedRanks(string instructions, bool isPresent)
    {
        string[] worker = [.. Child.Worker, Folder];
        string[] job = [.. Child.Mpi(1), .. worker, ":", "-n", "1", "-env", instructions, "0", .. worker];
        (string, string)[] advice = [];
        if (isPresent)
        {
            // .NET leaves AVX-512 unused on some processors that have it, unless it is asked.
            string refusal = Child.Run(job, ("DOTNET_PreferredVectorBitWidth", "512")).Output;
            Says(refusal, "machines of one kind");
            Assert.False(Directory.Exists(Folder));
            advice = [.. Setting().Matches(refusal).Select(match => (match.Groups[1].Value, match.Groups[2].Value))];
        }

        Child.Run(job, advice).Succeeded();
        Child.Run([.. Child.Worker, Beside("alone")], advice).Succeeded();
        Assert.Equal(TestCost(Beside("alone")), TestCost(Folder), 1e-3);

        static double TestCost(string folder) =>
            (double)JsonNode.Parse(File.ReadAllText(Path.Join(folder, "summary.json")))["test"]["cost"];
    }

    private Child.Ending Job(int ranks, params string[] fault) => Child.Run([.. Child.Mpi(ranks), .. Child.Worker, Folder, .. fault]);

    private void AssertJobResumesFrom(int iteration)
    {
        using (var run = RunFolder.Resume(Folder, new Vice()))
        {
            Assert.Equal(iteration, run.Iteration);
        }

        Job(2).Succeeded();
        AssertEndedAsOneProcess();
    }

    private void AssertEndedAsOneProcess()
    {
        Finish(RunFolder.Create(Beside("straight"), new Vice(), Brief, overwrite: true));
        Outputs.AssertSame(Beside("straight"), Folder);
    }
}
