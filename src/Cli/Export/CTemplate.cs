using System.Text.RegularExpressions;

namespace SafeFbsde.Cli.Export;

/// <summary>Fills in the fixed C of the folder beside this file, in which every model is called <c>sfb_model</c>.</summary>
/// <param name="prefix">What takes the place of that name.</param>
/// <param name="hasControls">C has no empty arrays, so without controls an array of them has one entry, which is never used.</param>
internal sealed partial class CTemplate(string prefix, bool hasControls)
{
    /// <summary>One pass, so that nothing in a value is ever taken for a placeholder.</summary>
    public string Fill(string file, params (string Key, object Value)[] values)
    {
        using var reader = new StreamReader(typeof(CTemplate).Assembly.GetManifestResourceStream("C." + file)!);
        return Placeholder().Replace(reader.ReadToEnd().ReplaceLineEndings("\n"), match => match.Value switch
        {
            "sfb_model" => prefix,
            "SFB_MODEL" => prefix.ToUpperInvariant(),
            "[SFB_MODEL_CONTROLS]" => hasControls ? $"[{prefix.ToUpperInvariant()}_CONTROLS]" : "[1]",
            _ => FormattableString.Invariant($"{values.Single(value => value.Key == match.Groups[1].Value).Value}"),
        });
    }

    [GeneratedRegex(@"sfb_model|\[SFB_MODEL_CONTROLS\]|SFB_MODEL|\{\{(\w+)\}\}")]
    private static partial Regex Placeholder();
}
