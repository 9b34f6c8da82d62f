namespace SafeFbsde.Reporting.Terminal;

/// <summary>Times one task, and decides when to show it.</summary>
internal sealed class Meter(string label, Display display, TimeProvider clock)
{
    private readonly string _label = string.Concat(label.Select(letter => char.IsControl(letter) ? ' ' : letter));
    private long _started, _shown;
    private int _first, _last = int.MaxValue;

    public bool IsDue(int done, int total) =>
        done < _last || (done > _last && (done >= total || display.Wants((double)done / total, (double)_last / total, clock.GetElapsedTime(_shown))));

    public void Show(int done, int total, string status, long? violations)
    {
        // The pace is taken from the first report on: a resumed run does not start at zero, and the first step includes the JIT.
        _shown = clock.GetTimestamp();
        if (done < _last)
        {
            (_started, _first) = (_shown, done);
        }

        _last = done;
        double elapsed = clock.GetElapsedTime(_started, _shown).TotalSeconds;
        List<string> detail = violations is { } count
            ? [$"{Say.Count(done)}/{Say.Count(total)}", status, Say.Count(count, "violation")]
            : [$"{Say.Count(done)}/{Say.Count(total)} {status}"];
        if (done > _first)
        {
            detail.Add(done >= total ? $"took {Say.Clock(elapsed)}" : $"{Say.Clock(elapsed * (total - done) / (done - _first))} left");
        }

        display.Show(new Reading(_label, Math.Clamp((double)done / Math.Max(1, total), 0, 1), detail, violations > 0));
    }
}
