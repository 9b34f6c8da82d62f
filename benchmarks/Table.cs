namespace SafeFbsde.Benchmarks;

/// <summary>Prints a Markdown table a row at a time, since rows can take minutes.</summary>
internal static class Table
{
    public static void Header(params string[] cells)
    {
        Console.WriteLine();
        Row(cells);
        Row([.. cells.Select(_ => "---")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    /// <summary>Three significant digits, or a dash for what was not measured.</summary>
    public static string Figure(double? value) => value switch { null => "-", >= 100 => $"{value:N0}", >= 10 => $"{value:F1}", _ => $"{value:F2}" };

    /// <summary>A share above or below some reference, as a signed percentage.</summary>
    public static string Excess(double share) => share >= 100 ? $"+{100 * share:0.0e0}%" : $"{share:+0.00%;-0.00%;0.00%}";

    public static double Median(IEnumerable<double> values) => Percentile([.. values.Order()], 0.5);

    public static double Percentile(double[] sorted, double share) => sorted[(int)Math.Round(share * (sorted.Length - 1))];
}
