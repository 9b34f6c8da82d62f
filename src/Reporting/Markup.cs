using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Unicode;

namespace SafeFbsde.Reporting;

/// <summary>A piece of HTML. Whatever is put into one is escaped, unless it is itself markup, so a user's text stays text.</summary>
internal sealed class Markup
{
    private static readonly HtmlEncoder Encoder = HtmlEncoder.Create(UnicodeRanges.All);

    private readonly string _text;

    private Markup(string text) => _text = text;

    public static Markup None { get; } = new("");

    /// <summary>The literal parts are trusted. Each hole takes markup, a sequence of markup, or a value to escape.</summary>
    public static Markup Tag(FormattableString html) =>
        new(string.Format(CultureInfo.InvariantCulture, html.Format, [.. html.GetArguments().Select(Fill)]));

    /// <summary>Only for text that holds nothing of the user's.</summary>
    public static Markup Trusted(string html) => new(html);

    public override string ToString() => _text;

    private static object Fill(object? value) => value switch
    {
        Markup markup => markup._text,
        IEnumerable<Markup> sequence => string.Join('\n', sequence),
        int or long or double => value,
        _ => string.Join('\n', (Convert.ToString(value, CultureInfo.InvariantCulture) ?? "").ReplaceLineEndings("\n").Split('\n').Select(Encoder.Encode)),
    };
}
