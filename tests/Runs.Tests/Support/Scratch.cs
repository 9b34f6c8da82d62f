namespace SafeFbsde.Runs.Tests;

/// <summary>A base for tests that need a folder of their own, with the steps that many of them share.</summary>
public abstract class Scratch : IDisposable
{
    /// <summary>The training audit of a brief run of Vice: ten batches, and a validation at the start, the middle and the end.</summary>
    protected const int ViceAudited = (10 * 40) + (3 * 256);

    protected static readonly TrainingOptions Brief = new() { Seed = 7, TestTrajectories = 50, Threads = 1 };

    private readonly DirectoryInfo _root = Directory.CreateTempSubdirectory("safefbsde-");

    /// <summary>Where the run under test goes. It does not exist at first.</summary>
    protected string Folder => Beside("run");

    public void Dispose()
    {
        _root.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Every file's name and content, to show that a refusal changed nothing.</summary>
    protected static string[] Snapshot(string folder) =>
    [
        .. Directory.GetFiles(folder).Order(StringComparer.Ordinal)
            .Select(path => $"{Path.GetFileName(path)} {(new FileInfo(path).Length == 0 ? "" : Convert.ToBase64String(File.ReadAllBytes(path)))}"),
    ];

    protected static void Says<T>(Action action, params string[] phrases)
        where T : Exception => Says(Assert.Throws<T>(action).Message, phrases);

    protected static void Says(string message, params string[] phrases) =>
        Assert.All(phrases, phrase => Assert.True(message.Contains(phrase, StringComparison.Ordinal), $"Missing \"{phrase}\" in: {message}"));

    protected static void StopAt(RunFolder run, int iteration)
    {
        using var stop = new CancellationTokenSource();
        Assert.Throws<OperationCanceledException>(() => run.Train(new At(iteration, stop.Cancel), stop.Token));
        Assert.Equal(iteration, run.Iteration);
    }

    protected static TrainingResult Finish(RunFolder run)
    {
        using (run)
        {
            return run.Train();
        }
    }

    protected string Beside(string name) => Path.Join(_root.FullName, name);

    protected string Inside(string name) => Path.Join(Folder, name);

    protected string[] Names() => [.. Directory.GetFileSystemEntries(Folder).Select(Path.GetFileName).Order(StringComparer.Ordinal)];

    /// <summary>Leaves a run that was cancelled, and resumed, at each of these iterations.</summary>
    protected void Interrupt(params int[] iterations)
    {
        foreach (int iteration in iterations)
        {
            using var run = RunFolder.Resume(Folder, new Vice(), Brief);
            run.Time = new ManualTime();
            StopAt(run, iteration);
        }
    }

    /// <summary>The run resumes to what one that was never interrupted gives.</summary>
    protected void AssertResumesToTheSameEnd()
    {
        Finish(RunFolder.Resume(Folder, new Vice(), Brief));
        Finish(RunFolder.Create(Beside("straight"), new Vice(), Brief, overwrite: true));
        Outputs.AssertSame(Beside("straight"), Folder);
    }
}
