namespace SafeFbsde.Runs.Tests;

/// <summary>A base for tests that run the <c>safefbsde</c> tool as a user does.</summary>
public abstract class ToolRun : Scratch
{
    /// <summary>A couple of seconds, for several checkpoints. The iterations are few, since on a busy machine ranks wait long at each.</summary>
    private const int Iterations = 300, Batch = 2000;

    internal static readonly TrainingOptions Options = new() { Seed = 3, Iterations = Iterations, Batch = Batch, Threads = 1 };

    protected ToolRun() => File.WriteAllText(Beside("Vice.sde"), new Vice().Info.Source);

    protected string[] Resume => [.. Child.Tool, "train", Beside("Vice.sde"), "--out", Folder, "--threads", "1", "--resume"];

    /// <summary>With the flags that a run needs when it begins.</summary>
    protected string[] Train => [.. Resume, "--seed", "3", "--iterations", $"{Iterations}", "--batch", $"{Batch}", "--set", "k=0.75"];

    protected long MetricsLength => Length(Inside("metrics.csv"));

    protected static long Length(string path) => new FileInfo(path) is { Exists: true } file ? file.Length : 0;

    /// <summary>The same run, in this process and unbroken.</summary>
    protected string TrainStraight()
    {
        Finish(RunFolder.Create(Beside("straight"), new Vice { K = 0.75 }, Options));
        return Beside("straight");
    }

    /// <summary>The run was saved just where the message says, which is before its end.</summary>
    protected void AssertSavedAsItSays(Child.Ending ending)
    {
        using var run = RunFolder.Resume(Folder, new Vice { K = 0.75 });
        Assert.InRange(run.Iteration, 1, Iterations - 1);
        Says(ending.Errors, $"iteration {run.Iteration} of {Iterations}", "--resume");
    }
}
