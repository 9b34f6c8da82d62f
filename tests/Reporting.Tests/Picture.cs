using System.Globalization;
using System.Text.RegularExpressions;
using AngleSharp.Dom;
using SafeFbsde.Reporting.Charts;

namespace SafeFbsde.Reporting.Tests;

/// <summary>Reads values off a figure as a person would: by the numbers on its axes.</summary>
internal sealed partial class Picture(IElement figure)
{
    /// <summary>The labels sit this far below their ticks.</summary>
    private const int Baseline = 12;

    public IElement Figure => figure;

    public string[] Labels => [.. figure.QuerySelectorAll("text").Select(text => text.TextContent)];

    public static Picture[] All(IParentNode page, string title) =>
        [.. page.QuerySelectorAll("figure").Where(figure => figure.FirstElementChild.TextContent == title).Select(figure => new Picture(figure))];

    public static Picture Titled(IParentNode page, string title) => Assert.Single(All(page, title));

    public static double Area(Point[] polygon) =>
        Math.Abs(polygon.Zip([.. polygon[1..], polygon[0]], (from, to) => (from.X * to.Y) - (to.X * from.Y)).Sum()) / 2;

    public Point[][] Lines(Ink ink) => Shapes("stroke", ink);

    public Point[][] Fills(Ink ink) => Shapes("fill", ink);

    public Point[] Read(string coordinates)
    {
        IElement[] across = [.. figure.QuerySelectorAll("text[x]:not(.up)").SkipLast(1)], up = [.. figure.QuerySelectorAll("text.up")];
        return [.. Number().Matches(coordinates).Select(match => Parse(match.Value)).Chunk(2)
            .Select(pair => new Point(Along(across, "x", pair[0]), Along(up, "y", pair[1] + Baseline)))];
    }

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static double Along(IElement[] ticks, string axis, double place)
    {
        (double first, double last) = (Parse(ticks[0].GetAttribute(axis)), Parse(ticks[^1].GetAttribute(axis)));
        return double.Lerp(Parse(ticks[0].TextContent), Parse(ticks[^1].TextContent), (place - first) / (last - first));
    }

    private Point[][] Shapes(string paint, Ink ink) =>
    [
        .. figure.QuerySelectorAll("path:not([visibility])")
            .Where(path => ink.Color.Equals(path.GetAttribute(paint), StringComparison.OrdinalIgnoreCase))
            .Select(path => Read(path.GetAttribute("d"))),
    ];

    [GeneratedRegex(@"-?[\d.]+")]
    private static partial Regex Number();
}
