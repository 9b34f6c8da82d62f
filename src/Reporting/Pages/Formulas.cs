using System.Text.RegularExpressions;
using static SafeFbsde.Reporting.Markup;
using static SafeFbsde.Reporting.Pages.Parts;

namespace SafeFbsde.Reporting.Pages;

/// <summary>What the compiler derived, from the text of <see cref="ModelInfo.Derivation"/>: headings, each over indented lines.</summary>
internal static partial class Formulas
{
    private const int MostOpenLength = 1200;

    /// <summary>Short sections start open, but of a family of rows only the first. A look-ahead uses none of the rows.</summary>
    public static IEnumerable<Markup> All(ModelInfo info, bool withRows)
    {
        HashSet<string> families = [];
        return [.. Sections(info).Where(section => withRows || !RowTitle().IsMatch(section.Title)).Select(section => Folded(
            section.Title, Tag($"<pre>{section.Body}</pre>"), families.Add(section.Title.Split('[')[0]) && section.Body.Length <= MostOpenLength))];
    }

    public static IEnumerable<Markup> Keeps(TrainingResult result) => result.System.Info.Keeps.Select(keep => Tag($"""
        <h3>{keep.Name}</h3><p><b>{Verdicts.Risk(result, keep)}</b> {keep.Explanation}</p>
        {Chains(result.System.Info, keep)}
        """));

    public static IEnumerable<Markup> LookAhead(TrainingResult result) =>
    [
        Paragraph($"At each step the filter simulates the model {Say.Count(result.Filter.LookAheadSteps, "step")} ahead: one under the " +
            "policy's control, and the rest under the backup. If that path comes too near a limit, it takes a nearby control whose path " +
            "does not, or else the backup's own."),
        Tag($"<p><b>{Verdicts.LookAheadRisk}</b></p>"),
    ];

    /// <summary>The stages of each side of a keep; of a family, those of its first member.</summary>
    private static IEnumerable<Markup> Chains(ModelInfo info, KeepInfo keep)
    {
        var rows = Sections(info).Select(section => (section.Body, Title: KeepTitle().Match(section.Title)))
            .Where(row => row.Title.Groups["name"].Value == keep.Name).ToList();
        return rows.Where(row => row.Title.Groups["index"].Value == rows[0].Title.Groups["index"].Value).Select(row =>
            Tag($"<pre><b>{row.Title.Value}</b>\n{string.Join('\n', Stages(row.Body))}</pre>"));
    }

    /// <summary>Every line up to the last stage, since earlier ones name its common parts; and the sentences on its settings.</summary>
    private static IEnumerable<string> Stages(string body)
    {
        string[] lines = body.Split('\n');
        return lines.Take(1 + Array.FindIndex(lines, line => line.StartsWith("h = psi", StringComparison.Ordinal)))
            .Concat(lines.Where(line => Setting().IsMatch(line)));
    }

    private static IEnumerable<(string Title, string Body)> Sections(ModelInfo info) => info.Derivation
        .Split("\n\n", StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
        .Select(section => section.Split('\n'))
        .Select(lines => (lines[0], string.Join('\n', lines.Skip(1).Select(line => line.Trim()))));

    [GeneratedRegex(@"^Keep (?<name>\w+)(?<index>\[[^\]]*\])?[^:]*")]
    private static partial Regex KeepTitle();

    [GeneratedRegex("^(?:Keep |Barrier |Other rows)")]
    private static partial Regex RowTitle();

    [GeneratedRegex(@", with (?:rate|gamma) = ")]
    private static partial Regex Setting();
}
