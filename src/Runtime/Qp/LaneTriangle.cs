using System.Numerics;
using System.Runtime.CompilerServices;

namespace SafeFbsde.Qp;

/// <summary>What lies below the diagonal of one triangular matrix a lane, by columns. An entry that is zero in every lane is left out.</summary>
internal sealed class LaneTriangle(int mostColumns)
{
    private readonly int[] _start = new int[mostColumns], _end = new int[mostColumns];
    private int[] _rows = new int[Entries(Math.Min(mostColumns, 64))];
    private Vector<float>[] _values = new Vector<float>[Entries(Math.Min(mostColumns, 64))];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reset(int size)
    {
        if (Entries(size) > _rows.Length)
        {
            _rows = new int[Entries(Math.Min(2 * size, mostColumns))];
            _values = new Vector<float>[_rows.Length];
        }

        for (int column = 0, start = 0; column < size; start += size - ++column)
        {
            _start[column] = _end[column] = start;
        }
    }

    /// <summary>A column's rows must come in rising order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(int row, int column, Vector<float> value)
    {
        int place = _end[column]++;
        (_rows[place], _values[place]) = (row, value);
    }

    /// <summary>v -= scale times a column. The entries that it changes join a queue, if one is given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SubtractColumn(int column, Vector<float> scale, Span<Vector<float>> v, RowOverlaps? changed = null)
    {
        (int[] rows, Vector<float>[] values) = (_rows, _values);
        for (int place = _start[column], end = _end[column]; place < end; place++)
        {
            v[rows[place]] -= scale * values[place];
            changed?.Enqueue(rows[place]);
        }
    }

    /// <summary>A value less the product of a column with v.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<float> LessDot(Vector<float> value, int column, ReadOnlySpan<Vector<float>> v)
    {
        (int[] rows, Vector<float>[] values) = (_rows, _values);
        for (int place = _end[column] - 1, start = _start[column]; place >= start; place--)
        {
            value -= values[place] * v[rows[place]];
        }

        return value;
    }

    private static int Entries(int size) => size * (size - 1) / 2;
}
