using System.Globalization;
using System.Text;

namespace SafeFbsde.Generator.Emit.CSharp;

/// <summary>Puts users' text into C# so that it stays text.</summary>
internal static class CSharpText
{
    public static readonly IReadOnlyList<string> Keywords =
        ("abstract as base bool break byte case catch char checked class const continue decimal default delegate do double else enum " +
         "event explicit extern false finally fixed float for foreach goto if implicit in int interface internal is lock long namespace " +
         "new null object operator out override params private protected public readonly ref return sbyte sealed short sizeof stackalloc " +
         "static string struct switch this throw true try typeof uint ulong unchecked unsafe ushort using virtual void volatile while " +
         "and async await dynamic extension field file global nameof not or partial record required scoped value var when with yield").Split(' ');

    public static string Quote(string text)
    {
        var quoted = new StringBuilder("\"");
        foreach (char c in text)
        {
            quoted.Append(
                c is '"' or '\\' ? "\\" + c
                : c == '\n' ? "\\n"
                : IsPlain(c) ? c.ToString()
                : "\\u" + ((int)c).ToString("X4", CultureInfo.InvariantCulture));
        }

        return quoted.Append('"').ToString();
    }

    /// <summary>One line of a doc comment.</summary>
    public static string Xml(string text) =>
        string.Concat(text.Select(c => IsPlain(c) ? c : ' ')).Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;");

    /// <summary>Such as <c>MyCartPole</c> for "my cart-pole". A name that is an identifier already is kept.</summary>
    public static string TypeName(string words)
    {
        if (words.Length > 0 && words.All(IsIdentifierPart) && !char.IsDigit(words[0]))
        {
            return words;
        }

        string[] parts = string.Concat(words.Select(c => IsIdentifierPart(c) ? c : ' ')).Split([' '], StringSplitOptions.RemoveEmptyEntries);
        string joined = string.Concat(parts.Select(part => char.ToUpperInvariant(part[0]) + part.Substring(1)));
        return joined.Length == 0 || char.IsDigit(joined[0]) ? "Model" + joined : joined;
    }

    /// <summary>A name as it must be written in code, where it may be a keyword, or all in lower case and so reserved for one.</summary>
    public static string Escape(string name) =>
        Keywords.Contains(name) || name.StartsWith("__", StringComparison.Ordinal) || name.All(c => c is >= 'a' and <= 'z') ? "@" + name : name;

    public static bool IsIdentifierPart(char c) => char.IsLetterOrDigit(c) || c == '_';

    private static bool IsPlain(char c) => char.GetUnicodeCategory(c) is not (
        UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator
        or UnicodeCategory.Surrogate or UnicodeCategory.OtherNotAssigned);
}
