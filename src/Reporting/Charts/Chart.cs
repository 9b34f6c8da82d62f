namespace SafeFbsde.Reporting.Charts;

internal readonly record struct Point(double X, double Y)
{
    public bool IsFinite => double.IsFinite(X) && double.IsFinite(Y);
}

/// <summary>A line, broken where a point is not finite; or a polygon, if its ink fills.</summary>
internal sealed record Layer(IReadOnlyList<Point> Points, Ink Ink);

/// <summary>What a figure shows. Its ranges can still be widened, to match the figure beside it.</summary>
internal sealed record Chart(string Title, string XLabel, Extent X, Extent Y, IReadOnlyList<Layer> Layers)
{
    public string YLabel { get; init; } = "";

    public string Note { get; init; } = "";

    /// <summary>The Y values are logarithms to base ten.</summary>
    public bool IsLogarithmic { get; init; }

    /// <summary>The X values are whole numbers.</summary>
    public bool Counts { get; init; }

    /// <summary>Large and square, with one scale for both axes where their ranges are alike.</summary>
    public bool IsPlane { get; init; }

    /// <summary>The regions to shade, which depend on how much is in view.</summary>
    public Func<Frame, IEnumerable<Point[]>>? Forbidden { get; init; }

    /// <summary>SVG to lay over the plot, in the frame's units.</summary>
    public Func<Frame, Markup> Overlay { get; init; } = _ => Markup.None;
}
