namespace SafeFbsde.Reporting.Charts;

internal readonly record struct Tick(double Value, string Label);

/// <summary>Round values along an axis. ScottPlot's own choice depends on the machine's fonts and culture.</summary>
internal static class Ticks
{
    public static Tick[] Linear(Extent range, int most, double leastStep = 0)
    {
        double rough = Math.Max(range.Span / most, leastStep), unit = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step = unit * (rough <= unit ? 1 : rough <= 2 * unit ? 2 : rough <= 5 * unit ? 5 : 10);
        double first = Math.Ceiling((range.Low / step) - 1e-9), last = Math.Floor((range.High / step) + 1e-9);
        return [.. Enumerable.Range(0, (int)(last - first) + 1).Select(i => (first + i) * step).Select(value => new Tick(value, Say.Number(value, 9)))];
    }

    /// <summary>For a range of logarithms to base ten.</summary>
    public static Tick[] Logarithmic(Extent range, int most)
    {
        double[] multiples = range.Span <= most / 3.0 ? [1, 2, 5] : range.Span <= most / 2.0 ? [1, 3] : [1];
        return
        [
            .. Linear(range with { Low = range.Low - 1 }, most, leastStep: 1)
                .SelectMany(decade => multiples.Select(multiple => decade.Value + Math.Log10(multiple)))
                .Where(value => range.Covers(new Extent(value, value)))
                .Select(value => new Tick(value, Say.Number(Math.Pow(10, value)))),
        ];
    }
}
