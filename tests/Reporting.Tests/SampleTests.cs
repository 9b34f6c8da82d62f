using SafeFbsde.Samples;

namespace SafeFbsde.Reporting.Tests;

/// <summary>The command line that the samples share, and the table of the paper's tasks.</summary>
[Collection(nameof(SampleTests))]
[CollectionDefinition(nameof(SampleTests), DisableParallelization = true)]
public sealed class SampleTests : IDisposable
{
    private readonly (string Folder, TextWriter Out, TextWriter Error) _before = (Environment.CurrentDirectory, Console.Out, Console.Error);
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();
    private readonly StringWriter _out = new(), _error = new();

    public SampleTests()
    {
        Environment.CurrentDirectory = _folder.FullName;
        Console.SetOut(_out);
        Console.SetError(_error);
    }

    [Fact]
    public void ASecondRunGetsItsOwnFolderAndReplacesTheFirstOnlyWhenAsked()
    {
        Assert.Equal(0, Run(new Bare(), "--seed", "1"));
        string first = File.ReadAllText("runs/Bare/report.html");

        Assert.Equal(0, Run(new Bare(), "--seed", "2"));
        Assert.Equal(2, Run(new Bare(), "--seed", "3", "--out", "runs/Bare"));
        Assert.Equal(0, Run(new Bare(), "--resume"));
        Assert.Contains("with seed 2,", File.ReadAllText("runs/Bare-2/report.html"));
        Assert.Equal(first, File.ReadAllText("runs/Bare/report.html"));

        Assert.Equal(0, Run(new Bare(), "--seed", "4", "--overwrite"));
        Assert.Contains("with seed 4,", File.ReadAllText("runs/Bare/report.html"));
    }

    [Theory]
    [InlineData("--threads 0", "--threads must be a whole number")]
    [InlineData("--threads 99999999999", "--threads must be a whole number")]
    [InlineData("--engine gpu", "one of fused, torch")]
    [InlineData("--out", "--out")]
    [InlineData("--nonsense", "--nonsense")]
    [InlineData("--resume --overwrite", "Give only one")]
    public void BadArgumentsExitWithTwoAndWriteNothing(string arguments, string message)
    {
        Assert.Equal(2, Run(new Bare(), arguments.Split(' ')));
        Assert.Contains(message, _error.ToString());
        Assert.Empty(_out.ToString());
        Assert.Empty(_folder.GetFileSystemInfos());
    }

    [Fact]
    public void DivergenceExitsWithOne()
    {
        Assert.Equal(1, Run(new Exploding { ["high"] = 50 }));
        Assert.Contains("diverged", _error.ToString());
    }

    [Fact]
    public void TheTableGivesRangesAndCountsSeedsThatDiverged()
    {
        TrainingResult[] runs = [Trained.Of<Wall>(), Trained.Of<Wall>(ignoreRows: true)];
        var table = new Table();
        table.Add("Wall", "mixed", [.. runs, null]);
        table.Add("Wall", "none", [null]);
        string[][] rows = [.. table.ToString().TrimEnd().Split('\n').Select(line => line.Split('|', StringSplitOptions.TrimEntries))];

        Assert.True(table.AnyDiverged);
        Assert.All(rows, row => Assert.Equal(rows[0].Length, row.Length));
        Assert.Equal("mixed (1 of 3 diverged)", rows[2][2]);

        // The runs validated different numbers of trajectories.
        Audit broken = runs[1].Training;
        Assert.Equal($"0–{Say.Count(broken.LimitViolations)} of 2,272–{Say.Count(broken.Trajectories)}", rows[2][4]);
    }

    public void Dispose()
    {
        Environment.CurrentDirectory = _before.Folder;
        Console.SetOut(_before.Out);
        Console.SetError(_before.Error);
        _out.Dispose();
        _error.Dispose();
        _folder.Delete(recursive: true);
    }

    private static int Run(SdeSystem system, params string[] arguments)
    {
        var sample = new Sample("A test.");
        sample.Choice("--engine", "An engine.", "fused", "torch");
        return sample.Run(["--iterations", "12", .. arguments], () => { sample.Train(system); });
    }
}
