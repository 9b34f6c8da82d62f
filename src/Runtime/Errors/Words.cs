using System.Globalization;

namespace SafeFbsde;

/// <summary>Phrases for messages, the same in every culture.</summary>
internal static class Words
{
    private const int MostListed = 12;

    public static string Number(double value) => value.ToString("G6", CultureInfo.InvariantCulture);

    public static CultureInfo Culture => CultureInfo.InvariantCulture;

    public static string List(IEnumerable<string> items)
    {
        string[] first = [.. items.Take(MostListed + 1)];
        return string.Join(", ", first.Take(MostListed)) + (first.Length > MostListed ? ", ..." : "");
    }

    /// <summary>Such as "2 states (theta, omega)".</summary>
    public static string Count(IReadOnlyList<string> names, string noun) => names.Count switch
    {
        0 => $"no {noun}s",
        1 => $"1 {noun} ({names[0]})",
        _ => $"{names.Count} {noun}s ({List(names)})",
    };

    /// <summary>Such as "theta = 3.14159, omega = 0".</summary>
    public static string Point(IReadOnlyList<string> names, IReadOnlyList<double> values) =>
        List(names.Select((name, i) => $"{name} = {Number(values[i])}"));
}
