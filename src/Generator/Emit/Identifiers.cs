using System.Globalization;
using System.Text;
using SafeFbsde.Generator.Diagnostics;

namespace SafeFbsde.Generator.Emit;

/// <summary>Hands out local names in ASCII that clash with nothing, as near to the user's own as it can.</summary>
internal sealed class Identifiers(IEnumerable<string> reserved)
{
    private readonly HashSet<string> _taken = [.. reserved];
    private int _numbered;

    /// <summary>Such as <c>px2</c> for <c>px[2]</c>, or <c>theta</c> for <c>θ</c>.</summary>
    public string Like(string name)
    {
        var ascii = new StringBuilder();
        foreach (char c in name.Take(40))
        {
            bool isPlain = c < 128 && (char.IsLetterOrDigit(c) || c == '_');
            ascii.Append(c is >= 'α' and <= 'ω' ? Phrases.Greek[c - 'α'] : c == ',' ? "_" : isPlain ? c.ToString() : "");
        }

        // Capitals are left to types and macros, and a leading underscore to fields.
        string stem = ascii.ToString().TrimStart('_');
        stem = stem.Length == 0 || char.IsDigit(stem[0]) ? "y" + stem : char.ToLowerInvariant(stem[0]) + stem.Substring(1);
        string unique = stem;
        for (int i = 1; !_taken.Add(unique); i++)
        {
            unique = stem + "_" + (i > 1 ? i.ToString(CultureInfo.InvariantCulture) : "");
        }

        return unique;
    }

    /// <summary>A name for an intermediate value.</summary>
    public string Next() => Like("e" + (++_numbered).ToString(CultureInfo.InvariantCulture));
}
