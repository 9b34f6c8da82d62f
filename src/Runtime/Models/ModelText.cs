using System.Text.RegularExpressions;

namespace SafeFbsde;

/// <summary>Tells whether two texts are the same model, without a compiler. <see cref="ModelChanges"/> sees through more.</summary>
internal static partial class ModelText
{
    /// <summary>Comments, spacing and the <c>train</c> and <c>plot</c> statements do not change what a policy was trained for.</summary>
    public static bool Same(string first, string second) => Normalised(first) == Normalised(second);

    private static string Normalised(string text) => Spacing().Replace(Presentation().Replace(Comment().Replace(text, ""), ""), "");

    [GeneratedRegex(@"#[^\r\n]*")]
    private static partial Regex Comment();

    [GeneratedRegex(@"^[^\S\n]*(?:train|plot)[^\S\n]+[\p{L}_](?:,\s*|[^\n])*", RegexOptions.Multiline)]
    private static partial Regex Presentation();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spacing();
}
