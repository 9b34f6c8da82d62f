using Spectre.Console;

namespace SafeFbsde.Reporting.Terminal;

/// <summary>
/// One line that is redrawn in place. Spectre's own live display is not used: it must wrap the caller's loop, and it hides the
/// cursor, which a killed run would leave hidden.
/// </summary>
internal sealed class BarDisplay(IAnsiConsole console) : Display
{
    private const int WidestBar = 24, NarrowestBar = 6, RoomForDetail = 58;

    private int _drawn;

    public override bool Wants(double share, double lastShare, TimeSpan since) => since.TotalMilliseconds >= 100;

    public override void Show(Reading reading)
    {
        // A line that reached the last column would wrap, and could not be redrawn.
        int width = Math.Max(20, console.Profile.Width - 1);
        string label = Fit(reading.Label, width / 3) + " ";
        int bar = Math.Clamp(width - label.Length - RoomForDetail, NarrowestBar, WidestBar), done = (int)(bar * reading.Share);
        string detail = Fit(" " + string.Join("  ", reading.Detail), width - label.Length - bar);
        int length = label.Length + bar + detail.Length;
        bool unicode = console.Profile.Capabilities.Unicode;

        TextWriter writer = console.Profile.Out.Writer;
        writer.Write('\r');
        console.Write(new Paragraph()
            .Append(label)
            .Append(new string(unicode ? '━' : '#', done), new Style(reading.Alarming ? Color.Red : Color.Green))
            .Append(new string(unicode ? '─' : '-', bar - done), new Style(Color.Grey))
            .Append(detail));
        writer.Write(new string(' ', Math.Max(0, Math.Min(_drawn, width) - length)));
        _drawn = length;
        if (reading.Share >= 1)
        {
            EndLine();
        }
    }

    public override void EndLine()
    {
        if (_drawn > 0)
        {
            console.Profile.Out.Writer.WriteLine();
            _drawn = 0;
        }
    }

    private static string Fit(string text, int width) => text.Length <= width ? text : text[..width];
}
