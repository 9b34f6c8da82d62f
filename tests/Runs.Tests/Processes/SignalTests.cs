namespace SafeFbsde.Runs.Tests;

public class SignalTests : ToolRun
{
    [LinuxFact]
    public void CtrlCSavesAndExitsAndTheFolderIsLockedUntilThen()
    {
        foreach (string signal in (string[])["INT", "TERM"])
        {
            long before = MetricsLength;

            // A process in the background inherits an ignored SIGINT, which env restores.
            using var tool = new Child(["env", "--default-signal=INT", .. Train]);
            tool.WaitUntil(() => MetricsLength > before + 1000);
            Says<StorageException>(() => RunFolder.Create(Folder, new Vice(), overwrite: true), "in use");
            tool.Signal(signal);
            Child.Ending ending = tool.Wait();
            Assert.Equal(1, ending.Status);
            AssertSavedAsItSays(ending);
        }

        Finish(RunFolder.Resume(Folder, new Vice { K = 0.75 }));
        Outputs.AssertSame(TrainStraight(), Folder);
    }

    [MpiFact]
    public void TwoRanksStopOnCtrlCResumeAndEvaluateAsOneProcessDoes()
    {
        using (var job = new Child(["env", "--default-signal=INT", .. Child.Mpi(2), .. Train, "--mpi"]))
        {
            job.WaitUntil(() => MetricsLength > 1000);
            job.Signal("INT");
            AssertSavedAsItSays(job.Wait());
        }

        Child.Run([.. Child.Mpi(2), .. Resume, "--mpi", "--no-report"]).Succeeded();
        Outputs.AssertSame(TrainStraight(), Folder);

        Audit alone = Policy.Load(Folder).Evaluate(new Vice { K = 0.75 }, new EvaluationOptions { Trajectories = 9000 });
        string[] evaluate = [.. Child.Mpi(2), .. Child.Tool, "evaluate", Folder, "--trajectories", "9000", "--json", "--mpi"];
        Assert.Equal(alone.ToJson(), Child.Run(evaluate).Succeeded().Output.TrimEnd());
    }
}
