using System.Globalization;
using System.Text;

namespace SafeFbsde.Runs;

/// <summary><c>metrics.csv</c>: a row for every iteration, each once however often the run is killed, in constant memory.</summary>
internal sealed class MetricsLog(string path)
{
    private const string Header = "iteration,loss,cost,value0,limitViolations,barrierViolations,nonFinite,infeasibleSteps,milliseconds\n";
    private const int MostPending = 1 << 14;

    private readonly StringBuilder _pending = new();

    /// <summary>The bytes of the file that are known to be good. Writing starts there, which drops what a crash left behind.</summary>
    private long _length;

    /// <summary>Finds the end of the rows that a checkpoint covers, and changes nothing. A missing file starts again with a gap.</summary>
    public void Rewind(int iteration)
    {
        _pending.Clear();
        _length = iteration > 0 && File.Exists(path) ? Disk.Reading(path, () => Measure(iteration)) : 0;
    }

    public void Add(in IterationReport row)
    {
        _pending.Append(CultureInfo.InvariantCulture, $"{row.Iteration},{row.Loss},{row.Cost},{row.Value0},{row.LimitViolations},");
        _pending.Append(CultureInfo.InvariantCulture, $"{row.BarrierViolations},{row.NonFinite},{row.InfeasibleSteps},{row.Milliseconds:F4}\n");
        if (_pending.Length > MostPending)
        {
            Flush(durable: false);
        }
    }

    /// <summary>The rows must be on the disk before the checkpoint that counts on them.</summary>
    public void Flush(bool durable = true) => Disk.Writing(path, () =>
    {
        if (_length == 0 || !File.Exists(path))
        {
            Disk.Write(path, Header);
            _length = Header.Length;
        }

        using var stream = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        if (stream.Length > _length)
        {
            stream.SetLength(_length);
        }

        stream.Seek(0, SeekOrigin.End);
        stream.Write(Encoding.ASCII.GetBytes(_pending.ToString()));
        stream.Flush(durable);
        _length = stream.Position;
        _pending.Clear();
    });

    private long Measure(int iteration)
    {
        using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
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
        $"'{path}' is truncated or corrupt: {cause}. Restore it, or move it away and resume without its rows; the result does not depend on them.");
}
