using SafeFbsde.Reporting.Terminal;
using Spectre.Console;

namespace SafeFbsde.Reporting;

/// <summary>
/// Shows progress on standard error: a bar with the cost, the violations and the time left on a terminal, and about ten plain
/// lines elsewhere. Pass it to training as it is, or pass <see cref="Evaluation"/> to an audit. Dispose it before printing results.
/// </summary>
public sealed class ConsoleProgress : IProgress<IterationReport>, IDisposable
{
    private readonly Display _display;
    private readonly Meter _training;
    private readonly TimeProvider _clock;

    /// <summary>Makes a display that shows nothing until the first report.</summary>
    /// <param name="label">What the line of training starts with.</param>
    public ConsoleProgress(string label = "Training")
        : this(label, StandardError(), TimeProvider.System)
    {
    }

    internal ConsoleProgress(string label, Display display, TimeProvider clock)
    {
        ArgumentNullException.ThrowIfNull(label);
        (_display, _clock, _training) = (display, clock, new Meter(label, display, clock));
    }

    /// <summary>Takes one iteration. Between redraws it only reads the clock.</summary>
    public void Report(IterationReport value)
    {
        if (_training.IsDue(value.Iteration, value.Iterations))
        {
            _training.Show(value.Iteration, value.Iterations, $"cost {Say.Number(value.Cost)}", value.TotalLimitViolations);
        }
    }

    /// <summary>The progress of <see cref="Policy.Evaluate"/>, which reports the number of trajectories done.</summary>
    /// <param name="trajectories">The number in the whole audit.</param>
    public IProgress<int> Evaluation(int trajectories)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(trajectories);
        return new Counter(new Meter("Evaluating", _display, _clock), trajectories);
    }

    /// <summary>Ends a bar that was cut short, so that the next message starts on a line of its own.</summary>
    public void Dispose() => _display.EndLine();

    private static Display StandardError() => Console.IsErrorRedirected || Environment.GetEnvironmentVariable("TERM") == "dumb"
        ? new LineDisplay(Console.Error)
        : new BarDisplay(AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) }));

    private sealed class Counter(Meter meter, int total) : IProgress<int>
    {
        public void Report(int value)
        {
            if (meter.IsDue(value, total))
            {
                meter.Show(value, total, "trajectories", violations: null);
            }
        }
    }
}
