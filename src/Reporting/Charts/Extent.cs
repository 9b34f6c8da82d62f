namespace SafeFbsde.Reporting.Charts;

/// <summary>A range of values along one axis.</summary>
internal readonly record struct Extent(double Low, double High)
{
    /// <summary>A path may be this many times as wide as the usual one before it is left to run off the chart.</summary>
    private const double Outlier = 30;

    public static Extent Empty { get; } = new(double.PositiveInfinity, double.NegativeInfinity);

    public bool IsEmpty => Low > High;

    public double Span => High - Low;

    public double Middle => (Low + High) / 2;

    public static Extent Of(IEnumerable<double> values) => values.Aggregate(Empty, (extent, value) => extent.With(value));

    public static Extent Of(IEnumerable<Extent> extents) => extents.Aggregate(Empty, (all, one) => all.With(one.Low).With(one.High));

    /// <summary>Covers the paths, but not one that blew up, which would flatten all the others.</summary>
    public static Extent OfMost(IEnumerable<Extent> paths)
    {
        Extent[] all = [.. paths.Where(path => !path.IsEmpty)];
        double[] spans = [.. all.Select(path => path.Span).Where(span => span > 0).Order()];
        return Of(all.Where(path => spans.Length == 0 || path.Span <= Outlier * spans[spans.Length / 2]));
    }

    public Extent With(double value) => double.IsFinite(value) ? new(Math.Min(Low, value), Math.Max(High, value)) : this;

    public bool Covers(Extent other) => other.IsEmpty || (Low <= other.Low && other.High <= High);

    /// <summary>Wider by a share on each side, and never so thin that only rounding errors would show.</summary>
    public Extent Padded(double share)
    {
        double size = Math.Max(Math.Abs(Low), Math.Abs(High));
        return IsEmpty || size < 1e-30 ? new(-1, 1) : Widened(Span > 1e-5 * size ? Span * (1 + (2 * share)) : size / 5);
    }

    public Extent Widened(double span) => new(Middle - (span / 2), Middle + (span / 2));

    public double At(double share) => Low + (share * Span);

    public double ShareOf(double value) => (value - Low) / Span;
}
