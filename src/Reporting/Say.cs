using System.Globalization;

namespace SafeFbsde.Reporting;

/// <summary>Numbers as a reader wants them, the same in every culture.</summary>
internal static class Say
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    public static string Count(long count) => count.ToString("N0", Invariant);

    public static string Whole(long value) => value.ToString(Invariant);

    /// <summary>Such as "1 step" or "1,200 steps".</summary>
    public static string Count(long count, string one, string? many = null) => $"{Count(count)} {(count == 1 ? one : many ?? one + "s")}";

    public static string Number(double value, int digits = 4) => Math.Abs(value) switch
    {
        double.NaN => "undefined",
        double.PositiveInfinity => value > 0 ? "infinity" : "-infinity",
        0 => "0",
        >= 1e7 or < 1e-4 => value.ToString($"0.{new string('#', digits - 1)}e0", Invariant),
        _ => double.Parse(value.ToString($"G{digits}", Invariant), Invariant).ToString("#,0.###################", Invariant),
    };

    /// <summary>A number to type into a model: two digits, and no separators.</summary>
    public static string Literal(double value) => Number(value, 2).Replace(",", "", StringComparison.Ordinal);

    /// <summary>A share that is not the whole never reads as 100%.</summary>
    public static string Percent(double share) => share switch
    {
        > 0.999 and < 1 => "over 99.9%",
        > 0 and < 1e-5 => "under 0.001%",
        _ => Number(100 * share, 3) + "%",
    };

    /// <summary>Rounded up, so that a bound stays a bound.</summary>
    public static string PercentAtMost(double share)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(share)) - 2);
        return Number(100 * Math.Min(1, Math.Ceiling(share / unit) * unit), 3) + "%";
    }

    /// <summary>Such as "0 of 4,096" or "41 of 4,096 (1%)".</summary>
    public static string Share(long count, long total) =>
        $"{Count(count)} of {Count(total)}" + (count > 0 ? $" ({Percent((double)count / total)})" : "");

    /// <summary>A mean to the digits that its standard error supports.</summary>
    public static string Estimate(double mean, double error) => error > 0 && mean != 0 && double.IsFinite(mean / error)
        ? $"{Number(mean, Math.Clamp((int)(Math.Floor(Math.Log10(Math.Abs(mean))) - Math.Floor(Math.Log10(error))) + 2, 3, 6))} +/- {Number(error, 2)}"
        : Number(mean);

    /// <summary>Such as "0:07" or "1:02:07".</summary>
    public static string Clock(double seconds)
    {
        long whole = (long)Math.Clamp(Math.Round(seconds), 0, int.MaxValue);
        return whole < 3600
            ? string.Create(Invariant, $"{whole / 60}:{whole % 60:00}")
            : string.Create(Invariant, $"{whole / 3600}:{whole / 60 % 60:00}:{whole % 60:00}");
    }

    /// <summary>Such as "a, b and c", or "a, b, c and 9 more".</summary>
    public static string List(IEnumerable<string> items, int most = 4)
    {
        string[] all = [.. items];
        string[] shown = all.Length > most ? [.. all[..most], $"{Count(all.Length - most)} more"] : all;
        return shown.Length < 2 ? string.Concat(shown) : $"{string.Join(", ", shown[..^1])} and {shown[^1]}";
    }
}
