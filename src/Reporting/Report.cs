using System.Net;

namespace SafeFbsde.Reporting;

/// <summary>Says what a run measured: in a few lines of text, or as a page.</summary>
public static class Report
{
    /// <summary>The result in words: a headline, then a line for each thing measured. It is plain text with no final line break.</summary>
    public static string Verdict(TrainingResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return Lines(
            $"{result.System.Info.Name}: {Verdicts.Headline(result)}",
            [.. Verdicts.Warnings(result), .. Verdicts.Facts(result), .. result.System.Info.Keeps.Select(keep => Verdicts.Risk(result, keep))]);
    }

    /// <summary>One audit in words, such as that of <see cref="Policy.Evaluate"/>.</summary>
    public static string Verdict(Audit audit)
    {
        ArgumentNullException.ThrowIfNull(audit);
        return Lines(Verdicts.Headline(audit), Verdicts.Facts(audit));
    }

    /// <summary>The text of report.html: one file that needs no network, and no font on the machine that writes it.</summary>
    public static string Html(TrainingResult result) =>
        $"<!DOCTYPE html><meta charset=\"utf-8\"><title>SafeFbsde</title><pre>{WebUtility.HtmlEncode(Verdict(result))}</pre>";

    private static string Lines(string headline, IEnumerable<string> facts) =>
        string.Join(Environment.NewLine + "  ", [headline, .. facts, Verdicts.Caveat]);
}
