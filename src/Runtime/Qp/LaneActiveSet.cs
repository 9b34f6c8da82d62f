using System.Numerics;
using System.Runtime.CompilerServices;

namespace SafeFbsde.Qp;

/// <summary>
/// The rows that are active in any lane, and each lane's factor L D L' of A R⁻¹ A'. Where a row is not active it adds
/// exact zeros, so no lane's answer depends on another's, even in its last bit.
/// </summary>
internal sealed class LaneActiveSet(QpStructure structure, LaneRows rows)
{
    /// <summary>Below this squared sine between a row and the others, float is not enough.</summary>
    private const float Independence = 1e-3f;

    private readonly int[] _rows = new int[structure.Rows];
    private readonly Vector<int>[] _lanes = new Vector<int>[structure.Rows];
    private readonly Vector<float>[] _inversePivots = new Vector<float>[structure.Rows];
    private readonly Vector<float>[] _work = new Vector<float>[structure.Rows];
    private readonly Vector<float>[] _direction = new Vector<float>[structure.Controls];
    private Vector<float>[] _lower = new Vector<float>[Offset(Math.Min(structure.Rows, 64))];

    public int Count { get; private set; }

    public ReadOnlySpan<int> Rows => _rows.AsSpan(0, Count);

    public void Clear() => Count = 0;

    /// <summary>Adds a row that is active in the given lanes. Rows must come in rising order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int row, Vector<int> lanes)
    {
        _rows[Count] = row;
        _lanes[Count++] = lanes;
    }

    /// <returns>The lanes whose rows are too near dependent, or not finite.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vector<int> Factor()
    {
        if (Offset(Count) > _lower.Length)
        {
            _lower = new Vector<float>[Offset(Math.Min(2 * Count, structure.Rows))];
        }

        Vector<int> shaky = default;
        Span<Vector<float>> scaled = _work, direction = _direction;
        for (int i = 0; i < Count; i++)
        {
            Span<Vector<float>> lower = _lower.AsSpan(Offset(i), i);
            rows.AddDirection(_rows[i], Vector<float>.One, direction);
            Vector<float> norm = rows.Dot(_rows[i], direction), pivot = norm;
            for (int j = 0; j < lower.Length; j++)
            {
                Vector<float> entry = rows.Dot(_rows[j], direction);
                ReadOnlySpan<Vector<float>> earlier = _lower.AsSpan(Offset(j), j);
                for (int k = 0; k < earlier.Length; k++)
                {
                    entry -= scaled[k] * earlier[k];
                }

                scaled[j] = entry = entry.Where(_lanes[i] & _lanes[j]);
                lower[j] = entry * _inversePivots[j];
                pivot -= entry * lower[j];
            }

            rows.ClearDirection(_rows[i], direction);
            Vector<int> sound = Vector.GreaterThan(pivot, (norm * Independence) + new Vector<float>(1e-30f));
            shaky |= Vector.AndNot(_lanes[i], sound);
            _inversePivots[i] = (Vector<float>.One / pivot).Where(_lanes[i]);
        }

        return shaky;
    }

    /// <summary>
    /// Moves v and the multipliers so that c_i v = d_i on the active rows, or 0 without <paramref name="toBound"/>.
    /// A second call removes rounding error.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Tighten(Span<Vector<float>> v, Span<Vector<float>> multipliers, bool toBound)
    {
        Span<Vector<float>> change = _work.AsSpan(0, Count);
        for (int i = 0; i < change.Length; i++)
        {
            Vector<float> excess = rows.Dot(_rows[i], v) - (toBound ? rows.D[_rows[i]] : default);
            ReadOnlySpan<Vector<float>> lower = _lower.AsSpan(Offset(i), i);
            for (int j = 0; j < lower.Length; j++)
            {
                excess -= lower[j] * change[j];
            }

            change[i] = excess.Where(_lanes[i]);
        }

        for (int i = 0; i < change.Length; i++)
        {
            change[i] *= _inversePivots[i];
        }

        for (int i = change.Length - 1; i >= 0; i--)
        {
            Vector<float> step = change[i];
            ReadOnlySpan<Vector<float>> lower = _lower.AsSpan(Offset(i), i);
            for (int j = 0; j < lower.Length; j++)
            {
                change[j] -= lower[j] * step;
            }

            multipliers[_rows[i]] += step;
            rows.AddDirection(_rows[i], -step, v);
        }
    }

    private static int Offset(int row) => row * (row - 1) / 2;
}
