using System.Globalization;

namespace SafeFbsde.Generator.Diagnostics;

/// <summary>Parts of messages.</summary>
internal static class Phrases
{
    /// <summary>The names of the letters from α to ω.</summary>
    public static readonly IReadOnlyList<string> Greek =
    [
        "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi", "omicron",
        "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
    ];

    private const int MostListed = 6, LongestCompared = 32, MostCompared = 2000;

    public static string Count(int count, string singular, string? plural = null) =>
        count.ToString(CultureInfo.InvariantCulture) + " " + (count == 1 ? singular : plural ?? singular + "s");

    public static string Value(double value) => value.ToString("G10", CultureInfo.InvariantCulture);

    public static string List(IEnumerable<string> names)
    {
        string[] first = [.. names.Take(MostListed + 1)];
        return string.Join(", ", first.Take(MostListed)) + (first.Length > MostListed ? ", ..." : "");
    }

    /// <summary>"Did you mean ...?" when a known name is near, and otherwise the remedy given.</summary>
    public static string Suggest(string name, IEnumerable<string> known, string otherwise)
    {
        int allowed = name.Length <= 2 ? 0 : name.Length <= 5 ? 1 : 2;
        string? nearest = known
            .Where(other => name.Length <= LongestCompared && Math.Abs(other.Length - name.Length) <= allowed)
            .Take(MostCompared)
            .Select(other => (Name: other, Distance: Distance(name.ToUpperInvariant(), other.ToUpperInvariant())))
            .Where(entry => entry.Distance <= allowed)
            .OrderBy(entry => entry.Distance).ThenBy(entry => entry.Name, StringComparer.Ordinal)
            .Select(entry => entry.Name).FirstOrDefault();
        return nearest is null ? otherwise : $"Did you mean '{nearest}'?";
    }

    /// <summary>The edits between two words, where swapping neighbours is one.</summary>
    private static int Distance(string a, string b)
    {
        int[,] edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                edits[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1, edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[a.Length, b.Length];
    }
}
