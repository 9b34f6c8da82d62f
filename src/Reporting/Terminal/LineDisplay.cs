namespace SafeFbsde.Reporting.Terminal;

/// <summary>For a log: a line at each tenth, and one every five minutes so that a slow job is seen to live.</summary>
internal sealed class LineDisplay(TextWriter writer) : Display
{
    public override bool Wants(double share, double lastShare, TimeSpan since) => (int)(10 * share) > (int)(10 * lastShare) || since.TotalMinutes >= 5;

    public override void Show(Reading reading) => writer.WriteLine($"{reading.Label}: {string.Join(", ", reading.Detail)}");
}
