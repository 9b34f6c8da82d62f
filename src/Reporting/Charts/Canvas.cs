using System.Globalization;
using System.Text.RegularExpressions;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace SafeFbsde.Reporting.Charts;

/// <summary>Has ScottPlot draw a chart's data area as SVG. It draws no text, which it would drop on a machine without fonts.</summary>
internal static partial class Canvas
{
    public static Markup Draw(Chart chart, Frame frame, Tick[] across, Tick[] up)
    {
        using var plot = new Plot();
        plot.Layout.Frameless();
        plot.HideLegend();
        plot.Axes.Bottom.TickGenerator = Unlabelled(across);
        plot.Axes.Left.TickGenerator = Unlabelled(up);
        (plot.Grid.MajorLineColor, plot.Grid.MajorLineWidth) = (Color.FromHex("#eceef1"), Frame.Unit);
        foreach (Layer layer in (chart.Forbidden?.Invoke(frame) ?? []).Select(region => new Layer(region, Ink.Forbidden)).Concat(chart.Layers))
        {
            foreach (List<Point> stretch in Polyline.Stretches(layer.Points, frame))
            {
                Add(plot, [.. stretch.Select(point => new Coordinates(point.X, point.Y))], layer.Ink);
            }
        }

        plot.Axes.SetLimits(frame.X.Low, frame.X.High, frame.Y.Low, frame.Y.High);
        IEnumerable<Ink> dashed = chart.Layers.Select(layer => layer.Ink).Where(ink => ink.Dashed).Distinct();
        return Markup.Trusted(dashed.Aggregate(Compact(plot.GetSvgXml(frame.Width, frame.Height)), Dash));
    }

    /// <summary>The browser makes the dashes, so that a line stays one short path.</summary>
    private static string Dash(string svg, Ink ink) => svg.Replace(
        $"stroke=\"{ink.Color}\"", $"stroke=\"{ink.Color}\" class=\"dashed\"", StringComparison.OrdinalIgnoreCase);

    private static NumericManual Unlabelled(Tick[] ticks) => new([.. ticks.Select(tick => tick.Value)], [.. ticks.Select(_ => "")]);

    private static void Add(Plot plot, Coordinates[] points, Ink ink)
    {
        if (points.Length == 1)
        {
            plot.Add.Marker(points[0], MarkerShape.FilledCircle, 5 * Frame.Unit, ink.ToColor());
        }
        else if (ink.Fills)
        {
            ScottPlot.Plottables.Polygon polygon = plot.Add.Polygon(points);
            (polygon.FillColor, polygon.LineWidth) = (ink.ToColor(), 0);
        }
        else
        {
            plot.Add.ScatterLine(points, ink.ToColor()).LineWidth = (float)(ink.Width * Frame.Unit);
        }
    }

    /// <summary>
    /// Keeps only the shapes, in whole units. The clips go because their ids differ from run to run; the enclosing element clips instead.
    /// </summary>
    private static string Compact(string svg) => PathData().Replace(Wrapping().Replace(svg, ""), path => Fraction().Replace(
        path.Value, number => ((int)Math.Round(double.Parse(number.ValueSpan, CultureInfo.InvariantCulture))).ToString(CultureInfo.InvariantCulture)));

    [GeneratedRegex("""<\?xml.*?>|</?(?:svg|g)\b.*?>|<clipPath.*?</clipPath>|[\t\r\n]| stroke-miterlimit="4"(?=\W)""", RegexOptions.Singleline)]
    private static partial Regex Wrapping();

    [GeneratedRegex(" d=\"[^\"]*")]
    private static partial Regex PathData();

    [GeneratedRegex(@"-?\d*\.\d+(?:e[-+]?\d+)?")]
    private static partial Regex Fraction();
}
