using static SafeFbsde.Reporting.Markup;

namespace SafeFbsde.Reporting.Charts;

/// <summary>Puts a chart's words and numbers round its plot, as text that the reader's browser sets.</summary>
internal static class Figure
{
    private const int Unit = Frame.Unit, Top = 8 * Unit, Right = 18 * Unit, Bottom = 36 * Unit, Letter = 7 * Unit;

    public static Markup Of(Chart chart)
    {
        var frame = Frame.Of(chart);
        Tick[] across = Ticks.Linear(frame.X, 7, chart.Counts ? 1 : 0);
        Tick[] up = chart.IsLogarithmic ? Ticks.Logarithmic(frame.Y, 7) : Ticks.Linear(frame.Y, 7);
        int left = (Letter * up.Select(tick => tick.Label.Length).Append(5).Max()) + ((chart.YLabel == "" ? 6 : 20) * Unit);
        (int width, int height) = (frame.Width, frame.Height);
        IEnumerable<Markup> labels = across
            .Select(tick => Tag($"""<text x="{frame.X.ShareOf(tick.Value) * width:0}" y="{height + (15 * Unit)}">{tick.Label}</text>"""))
            .Concat(up.Select(tick =>
                Tag($"""<text class="up" x="{-5 * Unit}" y="{((1 - frame.Y.ShareOf(tick.Value)) * height) + (4 * Unit):0}">{tick.Label}</text>""")));
        return Tag($"""
            <figure><figcaption>{chart.Title}</figcaption>
            <svg role="img" aria-label="{chart.Title}" viewBox="{-left} {-Top} {left + width + Right} {Top + height + Bottom}">
            <svg width="{width}" height="{height}">{Canvas.Draw(chart, frame, across, up)}{chart.Overlay(frame)}</svg>
            <rect class="frame" width="{width}" height="{height}"/>
            {labels}
            <text x="{width / 2}" y="{height + (31 * Unit)}">{chart.XLabel}</text>
            <text transform="translate({(12 * Unit) - left} {height / 2}) rotate(-90)">{chart.YLabel}</text>
            </svg>{(chart.Note == "" ? None : Tag($"<small>{chart.Note}</small>"))}</figure>
            """);
    }
}
