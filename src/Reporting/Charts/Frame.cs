namespace SafeFbsde.Reporting.Charts;

/// <summary>The data area of a chart: what is in view, and its size in drawing units.</summary>
internal sealed record Frame(Extent X, Extent Y, int Width, int Height)
{
    /// <summary>Drawing units in a pixel. With three, whole numbers are fine enough, and they keep the file small.</summary>
    public const int Unit = 3;

    /// <summary>Labels shrink with their figure. With a larger side they would be too small to read on a phone.</summary>
    private const int PlaneSide = 360 * Unit;

    /// <summary>Whether a circle comes out round.</summary>
    public bool IsToScale => Math.Abs((X.Span * Height / (Y.Span * Width)) - 1) < 1e-6;

    public static Frame Of(Chart chart)
    {
        if (!chart.IsPlane)
        {
            return new(chart.X, chart.Y, 320 * Unit, 180 * Unit);
        }

        double span = Math.Max(chart.X.Span, chart.Y.Span);
        bool alike = span <= 10 * Math.Min(chart.X.Span, chart.Y.Span);
        return new(alike ? chart.X.Widened(span) : chart.X, alike ? chart.Y.Widened(span) : chart.Y, PlaneSide, PlaneSide);
    }

    /// <summary>From the top left corner.</summary>
    public Point Place(Point point) => new(X.ShareOf(point.X) * Width, (1 - Y.ShareOf(point.Y)) * Height);

    /// <summary>Brings a far point near enough for single precision.</summary>
    public Point Near(Point point) => new(Math.Clamp(point.X, X.At(-100), X.At(100)), Math.Clamp(point.Y, Y.At(-100), Y.At(100)));
}
