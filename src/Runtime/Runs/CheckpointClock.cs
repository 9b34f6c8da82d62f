namespace SafeFbsde.Runs;

/// <summary>
/// Says when to save: after a tenth of the time that this process has trained, from 0.2 to 30 seconds, so that a crash loses
/// little and a long run spares the disk. On a slow disk it waits longer, to keep saving to a fiftieth of the time.
/// </summary>
internal sealed class CheckpointClock(TimeProvider time)
{
    private const double Shortest = 0.2, Longest = 30, CostRatio = 50, LongestWhenSlow = 600;

    private readonly long _start = time.GetTimestamp();
    private double _due = Shortest, _lastCost;

    public bool IsDue => Seconds >= _due;

    private double Seconds => time.GetElapsedTime(_start).TotalSeconds;

    public void Time(Action save)
    {
        double before = Seconds;
        save();

        // One slow save, as when the disk stalls or the code is first compiled, says little of the next.
        double now = Seconds, cost = Math.Min(_lastCost, now - before);
        _lastCost = now - before;
        _due = now + Math.Max(Math.Clamp(now / 10, Shortest, Longest), Math.Min(CostRatio * cost, LongestWhenSlow));
    }
}
