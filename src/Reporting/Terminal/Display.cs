namespace SafeFbsde.Reporting.Terminal;

/// <summary>One reading of a task's progress. The parts of its detail come in falling order of need.</summary>
internal sealed record Reading(string Label, double Share, IReadOnlyList<string> Detail, bool Alarming);

/// <summary>Where readings go.</summary>
internal abstract class Display
{
    /// <summary>Whether a reading is worth showing, given the share done at the last one and the time since.</summary>
    public abstract bool Wants(double share, double lastShare, TimeSpan since);

    public abstract void Show(Reading reading);

    public virtual void EndLine()
    {
    }
}
