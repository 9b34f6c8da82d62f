using System.Globalization;

namespace SafeFbsde.Samples;

/// <summary>The results as Markdown. Where the seeds differ, a cell gives their range.</summary>
internal sealed class Table
{
    private readonly List<string> _lines =
    [
        "| task | method | test cost | broke a limit, training | broke a limit, test | h < 0, training | h < 0, test | infeasible steps | largest control |",
        "|---|---|--:|--:|--:|--:|--:|--:|--:|",
    ];

    public bool AnyDiverged { get; private set; }

    /// <summary>Takes one result for each seed, or null where it diverged.</summary>
    public void Add(string task, string method, TrainingResult?[] seeds)
    {
        TrainingResult[] runs = [.. seeds.OfType<TrainingResult>()];
        AnyDiverged |= runs.Length < seeds.Length;
        string Range(Func<TrainingResult, double> value, Func<double, string> format) =>
            string.Join("–", new[] { format(runs.Min(value)), format(runs.Max(value)) }.Distinct());
        string[] cells = runs.Length == 0 ? [.. Enumerable.Repeat("", 7)] :
        [
            Range(run => run.Test.Cost, Rounded),
            $"{Range(run => run.Training.LimitViolations, Whole)} of {Range(run => run.Training.Trajectories, Whole)}",
            $"{Range(run => run.Test.LimitViolations, Whole)} of {Whole(runs[0].Test.Trajectories)}",
            Range(run => run.Training.BarrierViolations, Whole),
            Range(run => run.Test.BarrierViolations, Whole),
            runs[0].Unsafe ? "no QP" : Range(run => run.Training.InfeasibleSteps + run.Test.InfeasibleSteps, Whole),
            Range(run => Math.Max(run.Training.LargestControl, run.Test.LargestControl), Rounded),
        ];
        string note = runs.Length < seeds.Length ? $" ({seeds.Length - runs.Length} of {seeds.Length} diverged)" : "";
        _lines.Add($"| {task} | {method}{note} | {string.Join(" | ", cells)} |");
    }

    public override string ToString() => string.Concat(_lines.Select(line => line + Environment.NewLine));

    private static string Whole(double count) => count.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>Three significant digits, or the whole number if that has more.</summary>
    private static string Rounded(double value) =>
        value.ToString(Math.Abs(value) switch { < 1 => "N3", < 10 => "N2", < 100 => "N1", _ => "N0" }, CultureInfo.InvariantCulture);
}
