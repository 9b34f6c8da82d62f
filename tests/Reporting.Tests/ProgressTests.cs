using SafeFbsde.Reporting.Terminal;
using Spectre.Console;

namespace SafeFbsde.Reporting.Tests;

public class ProgressTests
{
    private readonly Clock _clock = new();

    [Fact]
    public void ALogGetsALineEachTenthWithTheTimeLeftOfAResumedRun()
    {
        using var log = new StringWriter();
        Play(new LineDisplay(log), "Training", from: 501, to: 1000);
        string[] lines = log.ToString().Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries);

        Assert.Equal(6, lines.Length);
        Assert.Equal("Training: 600/1,000, cost 1.5, 2 violations, 6:40 left", lines[1]);
        Assert.Equal("Training: 1,000/1,000, cost 1.5, 2 violations, took 8:19", lines[^1]);
    }

    [Theory]
    [InlineData(30)]
    [InlineData(120)]
    public void ABarStaysOnOneLineAndEndsItWhenCutShort(int width)
    {
        using var screen = new StringWriter();
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(screen),
            Ansi = AnsiSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        console.Profile.Width = width;
        Play(new BarDisplay(console), "[red]\nrun", from: 1, to: 20);
        string text = screen.ToString();

        Assert.Equal(1, text.Count(letter => letter == '\n'));
        Assert.EndsWith("\n", text);
        Assert.All(text.TrimEnd().Split('\r').Skip(1), line => Assert.InRange(line.Length, 10, width - 1));
        Assert.Contains("[red] run", text);
    }

    private void Play(Display display, string label, int from, int to)
    {
        using var progress = new ConsoleProgress(label, display, _clock);
        for (int i = from; i <= to; i++, _clock.Seconds++)
        {
            progress.Report(new IterationReport { Iteration = i, Iterations = 1000, Cost = 1.5, TotalLimitViolations = 2 });
        }
    }

    private sealed class Clock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
