using SafeFbsde.Reporting.Charts;
using static SafeFbsde.Reporting.Markup;

namespace SafeFbsde.Reporting.Figures;

/// <summary>What moves in a plane. It is SVG's own animation, so it plays where scripts are off.</summary>
internal static class Animation
{
    /// <summary>The time that the horizon takes to play.</summary>
    public const int Seconds = 6;

    private const int Scenes = 36, Dot = 5 * Frame.Unit;

    /// <summary>A ring at the start, and a disc that follows the track and stops where it stopped being finite.</summary>
    public static Markup Body(Frame frame, Point[] track, Ink ink, double diameter)
    {
        Point[] places = [.. track.TakeWhile(point => point.IsFinite).Select(point => frame.Place(frame.Near(point)))];
        if (places.Length == 0)
        {
            return None;
        }

        string values = string.Join(';', track.Select((_, i) => Pair(places[Math.Min(i, places.Length - 1)])));
        double radius = diameter > 0 ? diameter / 2 / frame.X.Span * frame.Width : Dot;
        return Tag($"""
            <circle class="start" transform="translate({Pair(places[0])})" r="{3 * Frame.Unit}" stroke="{ink.Color}"/>
            <circle class="body" transform="translate({Pair(places[^1])})" r="{radius:0.#}" fill="{ink.Color}">
            <animateTransform attributeName="transform" type="translate" dur="{Seconds}s" repeatCount="indefinite" values="{values}"/></circle>
            """);
    }

    /// <summary>Regions that move, as scenes shown one after another. They are asked for by their share of the horizon.</summary>
    public static IEnumerable<Markup> Regions(Frame frame, Func<double, IEnumerable<Point[]>> regions) => Enumerable.Range(0, Scenes).Select(scene =>
    {
        string outline = string.Concat(regions((scene + 0.5) / Scenes).SelectMany(region => Polyline.Stretches(region, frame))
            .Select(region => $"M{string.Join('L', region.Select(point => Pair(frame.Place(point))))}Z"));
        return Tag($"""
            <path d="{outline}" fill="{Ink.Forbidden.Color}" fill-opacity="{Ink.Forbidden.Opacity}" visibility="hidden">
            <animate attributeName="visibility" calcMode="discrete" dur="{Seconds}s" repeatCount="indefinite" values="hidden;visible;hidden"
             keyTimes="0;{(double)scene / Scenes:0.####};{(scene + 1.0) / Scenes:0.####}"/></path>
            """);
    });

    private static string Pair(Point point) => FormattableString.Invariant($"{point.X:0} {point.Y:0}");
}
