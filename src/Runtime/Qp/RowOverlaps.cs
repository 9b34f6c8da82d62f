using System.Numerics;
using System.Runtime.CompilerServices;

namespace SafeFbsde.Qp;

/// <summary>Finds the earlier rows of a list that a new row is not orthogonal to, and queues them in rising order. Sets are bits.</summary>
internal sealed class RowOverlaps(QpStructure structure)
{
    private readonly ulong[] _byControl = new ulong[structure.Controls * Words(structure.Rows)], _queue = new ulong[Words(structure.Rows)];

    // A full R couples every control, so they all count as one.
    private readonly int[] _start = structure.RowStart, _columns = structure.IsDiagonal ? structure.Columns : new int[structure.Columns.Length];
    private readonly int _controls = structure.Controls;
    private int _words;

    /// <summary>Starts a list of at most this many rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reset(int count)
    {
        _words = Words(count);
        _byControl.AsSpan(0, _controls * _words).Clear();
    }

    /// <summary>Adds a row as the list's entry <paramref name="index"/>, and queues the earlier entries that it overlaps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int index, int row)
    {
        for (int e = _start[row], end = _start[row + 1]; e < end; e++)
        {
            int first = _columns[e] * _words;
            for (int word = 0; word <= index >> 6; word++)
            {
                _queue[word] |= _byControl[first + word];
            }

            _byControl[first + (index >> 6)] |= 1UL << index;
        }

        Dequeue(index);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enqueue(int index) => _queue[index >> 6] |= 1UL << index;

    /// <summary>The first queued entry from <paramref name="index"/> on, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Next(int index)
    {
        for (int word = index >> 6; word < _words; index = ++word << 6)
        {
            if (_queue[word] >> index is not 0 and var bits)
            {
                return index + BitOperations.TrailingZeroCount(bits);
            }
        }

        return -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Dequeue(int index) => _queue[index >> 6] &= ~(1UL << index);

    private static int Words(int count) => (count + 63) >> 6;
}
