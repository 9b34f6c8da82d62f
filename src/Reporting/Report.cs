using SafeFbsde.Reporting.Figures;
using SafeFbsde.Reporting.Pages;

namespace SafeFbsde.Reporting;

/// <summary>Says what a run measured: in a few lines of text, or as a page.</summary>
public static class Report
{
    /// <summary>The result in words: a headline, then a line for each thing measured. It is plain text with no final line break.</summary>
    public static string Verdict(TrainingResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return Lines($"{result.System.Info.Name}: {Verdicts.Headline(result)}", Verdicts.Lines(result));
    }

    /// <summary>
    /// One audit in words, such as that of <see cref="Policy.Evaluate"/>. Pass its filter too, to have the counts named in its
    /// terms.
    /// </summary>
    public static string Verdict(Audit audit)
    {
        ArgumentNullException.ThrowIfNull(audit);
        return Lines(Verdicts.Headline(audit), Verdicts.Facts(audit, null));
    }

    /// <summary>One audit in words, with what is known of the filter that it ran through.</summary>
    /// <param name="audit">The audit of a policy, or of a controller of your own.</param>
    /// <param name="filter">From <see cref="TrainingResult.Filter"/> or <see cref="SafetyFilter.Summary"/>.</param>
    public static string Verdict(Audit audit, FilterSummary filter)
    {
        ArgumentNullException.ThrowIfNull(audit);
        ArgumentNullException.ThrowIfNull(filter);
        return Lines(Verdicts.Headline(audit), Verdicts.Facts(audit, filter));
    }

    /// <summary>
    /// An audit under hostile controls in words, such as that of <see cref="SafetyFilter.EvaluateHostile"/>. It has no cost.
    /// </summary>
    /// <param name="audit">The audit.</param>
    /// <param name="filter">From <see cref="TrainingResult.Filter"/> or <see cref="SafetyFilter.Summary"/>.</param>
    public static string HostileVerdict(Audit audit, FilterSummary filter)
    {
        ArgumentNullException.ThrowIfNull(audit);
        ArgumentNullException.ThrowIfNull(filter);
        var verdicts = new HostileVerdicts(audit, filter);
        return Lines(verdicts.Headline, verdicts.Facts());
    }

    /// <summary>
    /// Which filter a system has and why, with any warnings, as for <see cref="TrainingOptions.OnFilterChosen"/>. Empty for none.
    /// </summary>
    public static string Filter(FilterSummary filter, SdeSystem system)
    {
        ArgumentNullException.ThrowIfNull(filter);
        ArgumentNullException.ThrowIfNull(system);
        return string.Join(Environment.NewLine, new FilterVerdicts(filter, system.Info).Lines());
    }

    /// <summary>The text of report.html: one file that needs no network, and no font on the machine that writes it.</summary>
    public static string Html(TrainingResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return new RunPage(new Run(result)).Write();
    }

    /// <summary>A page like <see cref="Html"/> that plots runs side by side on the same axes, such as an unsafe run and a safe one.</summary>
    /// <param name="tasks">For each task, its runs from left to right. They must have the same states.</param>
    /// <exception cref="ArgumentException">A task has no runs, or its runs have different states.</exception>
    public static string Comparison(params IEnumerable<IReadOnlyList<TrainingResult>> tasks)
    {
        ArgumentNullException.ThrowIfNull(tasks);
        List<Run[]> rows = [];
        foreach (IReadOnlyList<TrainingResult> runs in tasks)
        {
            if (runs is not { Count: > 0 } || runs.Any(run => run is null))
            {
                throw new ArgumentException($"Task {rows.Count + 1} has no runs, or a null one. Give each task at least one result.", nameof(tasks));
            }

            ModelInfo first = runs[0].System.Info;
            if (runs.FirstOrDefault(run => !run.System.Info.States.SequenceEqual(first.States)) is { } other)
            {
                throw new ArgumentException(
                    $"{first.Name} and {other.System.Info.Name} have different states, so they cannot share axes. Give them as separate tasks.", nameof(tasks));
            }

            rows.Add([.. runs.Select(run => new Run(run))]);
        }

        return ComparisonPage.Write(rows);
    }

    private static string Lines(string headline, IEnumerable<string> facts) =>
        string.Join(Environment.NewLine + "  ", [headline, .. facts, Verdicts.Caveat]);
}
