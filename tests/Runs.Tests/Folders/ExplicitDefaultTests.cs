namespace SafeFbsde.Runs.Tests;

public class ExplicitDefaultTests : Scratch
{
    [Fact]
    public void AnOptionSetToItsDefaultContradictsTheRun()
    {
        RunFolder.Create(Folder, new Vice(), Brief with { Unsafe = true, Objective = Objective.Paper }).Dispose();
        Refused(new() { Unsafe = false }, "Unsafe = True");
        Refused(new() { Seed = 0 }, "Seed = 7");
        Refused(new() { Objective = Objective.Cost }, "Objective = Paper");
        Refused(new() { TestTrajectories = 4096 }, "TestTrajectories = 50");
        Assert.True(Finish(RunFolder.Resume(Folder, new Vice(), new TrainingOptions { Iterations = null })).Policy.Unsafe);

        void Refused(TrainingOptions options, string phrase) =>
            Says<ArgumentException>(() => RunFolder.Resume(Folder, new Vice(), options with { Threads = 1 }), phrase);
    }

    [Fact]
    public void OptionsAreStillEqualByTheirValues()
    {
        var stated = new TrainingOptions { Unsafe = false, Seed = 0, Objective = Objective.Cost, TestTrajectories = 4096 };
        Assert.Equal((new TrainingOptions(), new TrainingOptions().GetHashCode()), (stated, stated.GetHashCode()));
        Assert.NotEqual(stated, stated with { Seed = 1 });
    }
}
