using System.Globalization;
using System.Text;

namespace SafeFbsde.Runs;

/// <summary><c>metrics.csv</c>: a row for every iteration, each once however often the run is killed.</summary>
/// <remarks>While the file is held, rows wait in memory, and in a file of their own that checkpoints count on.</remarks>
internal sealed class MetricsLog(RunFiles files)
{
    private const string Header = "iteration,loss,cost,value0,limitViolations,barrierViolations,nonFinite,infeasibleSteps,milliseconds\n";
    private const int MostPending = 1 << 14;

    private readonly StringBuilder _pending = new();

    /// <summary>
    /// The bytes of the file that are known to be good. Writing starts there, which drops what a crash left behind.
    /// It is null while the file is held and has not been measured.
    /// </summary>
    private long? _length;

    /// <summary>The last iteration that the file had to hold when the run was opened.</summary>
    private int _covered;

    private int _flushAt = MostPending;

    private string Path => files[RunFiles.Metrics];

    private string PendingPath => files[RunFiles.PendingMetrics];

    /// <summary>Finds the end of the rows that a checkpoint covers, and changes nothing. A missing file starts again with a gap.</summary>
    public void Rewind(int iteration)
    {
        string[] waiting = File.Exists(PendingPath) ? Encoding.ASCII.GetString(Disk.Read(PendingPath)).Split('\n') : [];
        string last = FormattableString.Invariant($"{iteration},");
        int count = 1 + Array.FindIndex(waiting, row => row.StartsWith(last, StringComparison.Ordinal));
        _pending.Clear().AppendJoin("", waiting[..count].Select(row => row + '\n'));
        (_covered, _length) = (iteration - count, null);
        UnlessHeld(() => _length = Measure());
    }

    public void Add(in IterationReport row)
    {
        _pending.Append(CultureInfo.InvariantCulture, $"{row.Iteration},{row.Loss},{row.Cost},{row.Value0},{row.LimitViolations},");
        _pending.Append(CultureInfo.InvariantCulture, $"{row.BarrierViolations},{row.NonFinite},{row.InfeasibleSteps},{row.Milliseconds:F4}\n");
        if (_pending.Length > _flushAt)
        {
            Flush(durable: false);
        }
    }

    /// <summary>The rows must be on the disk before the checkpoint that counts on them.</summary>
    public void Flush(bool durable = true)
    {
        if (!TryAppend(durable) && durable && _pending.Length > 0)
        {
            Disk.Write(PendingPath, _pending.ToString());
        }

        _flushAt = _pending.Length + MostPending;
    }

    /// <summary>At the end of a run, gives a program that holds the file a few seconds to let go.</summary>
    public void Drain(CancellationToken cancellation)
    {
        if (_pending.Length > 0)
        {
            Held.WaitFor(() => TryAppend(durable: true), cancellation);
        }
    }

    private static bool UnlessHeld(Action access)
    {
        try
        {
            access();
            return true;
        }
        catch (StorageException error) when (Held.Caused(error.InnerException))
        {
            return false;
        }
    }

    private bool TryAppend(bool durable) => UnlessHeld(() => Disk.Writing(Path, () =>
    {
        if (!File.Exists(Path))
        {
            Disk.Write(Path, Header);
            _length = Header.Length;
        }

        long length = _length ??= Measure();
        bool waited = File.Exists(PendingPath);
        using var stream = new FileStream(Path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        if (stream.Length > length)
        {
            stream.SetLength(length);
        }

        stream.Seek(0, SeekOrigin.End);
        stream.Write(Encoding.ASCII.GetBytes((stream.Position == 0 ? Header : "") + _pending));
        if (durable || waited)
        {
            Sync.File(stream);
        }

        _length = stream.Position;
        _pending.Clear();
        if (waited)
        {
            Disk.Delete(PendingPath);
        }
    }));

    private long Measure() => _covered > 0 && File.Exists(Path) ? Disk.Reading(Path, () => Measure(_covered)) : 0;

    private long Measure(int iteration)
    {
        using var stream = new FileStream(Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        if (ReadLine(stream) != Header)
        {
            throw Damaged("its first line is not the header that was written");
        }

        long end = stream.Position;
        int last = 0, columns = Header.Count(',') + 1;
        while (last < iteration && ReadLine(stream) is { } line)
        {
            string[] cells = line.Split(',');
            if (!int.TryParse(cells[0], NumberStyles.None, CultureInfo.InvariantCulture, out int number) || (last > 0 && number != last + 1)
                || cells.Length != columns || !cells.All(cell => double.TryParse(cell, CultureInfo.InvariantCulture, out _)))
            {
                throw Damaged(last == 0 ? "its first row cannot be read" : $"the row of iteration {last + 1} is missing or cannot be read");
            }

            if (number > iteration)
            {
                break;
            }

            (last, end) = (number, stream.Position);
        }

        // With no row up to the checkpoint, this is a file that started again after the user deleted it.
        return last == 0 || last == iteration ? end : throw Damaged($"it ends at iteration {last}, and the checkpoint is at {iteration}");
    }

    /// <returns>Null at the end, where a line that a crash cut short does not count.</returns>
    private static string? ReadLine(FileStream stream)
    {
        Span<char> line = stackalloc char[256];
        for (int length = 0, next; (next = stream.ReadByte()) >= 0;)
        {
            line[length++] = (char)next;
            if (next == '\n' || length == line.Length)
            {
                return new string(line[..length]);
            }
        }

        return null;
    }

    private StorageException Damaged(string cause) => new(
        $"'{Path}' is truncated or corrupt: {cause}. Restore it, or move it away and resume without its rows; " +
        "the result does not depend on them.");
}
