using System.Numerics;
using System.Runtime.CompilerServices;

namespace SafeFbsde.Qp;

/// <summary>
/// The rows that are active in any lane, and each lane's factor L D L' of A R⁻¹ A'. Where a row is not active it adds
/// exact zeros, so no lane's answer depends on another's, even in its last bit. Most rows share no control, so L is sparse.
/// </summary>
internal sealed class LaneActiveSet(QpStructure structure, LaneRows rows)
{
    /// <summary>Below this squared sine between a row and the others, float is not enough.</summary>
    private const float Independence = 1e-3f;

    private readonly int[] _rows = new int[structure.Rows];
    private readonly Vector<int>[] _lanes = new Vector<int>[structure.Rows];
    private readonly Vector<float>[] _inversePivots = new Vector<float>[structure.Rows];
    private readonly Vector<float>[] _work = new Vector<float>[structure.Rows], _products = new Vector<float>[structure.Rows];
    private readonly Vector<float>[] _direction = new Vector<float>[structure.Controls];
    private readonly RowOverlaps _overlaps = new(structure);
    private readonly LaneTriangle _lower = new(structure.Rows);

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
        _lower.Reset(Count);
        _overlaps.Reset(Count);
        Vector<int> illConditioned = default;
        Span<Vector<float>> products = _products;
        for (int i = 0; i < Count; i++)
        {
            // An ill-conditioned lane's factor is thrown away, and would only fill in the others' zeros.
            Vector<int> lanes = _lanes[i] = Vector.AndNot(_lanes[i], illConditioned);
            Vector<float> norm = Multiply(i, products), pivot = norm;
            for (int j = _overlaps.Next(0); j >= 0; j = _overlaps.Next(j))
            {
                Vector<float> entry = products[j].Where(lanes & _lanes[j]);
                products[j] = default;
                _overlaps.Dequeue(j);
                if (entry != Vector<float>.Zero)
                {
                    Vector<float> lower = entry * _inversePivots[j];
                    _lower.SubtractColumn(j, entry, products, _overlaps);
                    _lower.Append(i, j, lower);
                    pivot -= entry * lower;
                }
            }

            Vector<int> sound = Vector.GreaterThan(pivot, (norm * Independence) + new Vector<float>(1e-30f));
            illConditioned |= Vector.AndNot(lanes, sound);
            _inversePivots[i] = (Vector<float>.One / pivot).Where(lanes);
        }

        return illConditioned;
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
            change[i] = rows.Dot(_rows[i], v) - (toBound ? rows.D[_rows[i]] : default);
        }

        for (int i = 0; i < change.Length; i++)
        {
            Vector<float> excess = change[i].Where(_lanes[i]);
            _lower.SubtractColumn(i, excess, change);
            change[i] = excess * _inversePivots[i];
        }

        for (int i = change.Length - 1; i >= 0; i--)
        {
            Vector<float> step = change[i] = _lower.LessDot(change[i], i, change);
            multipliers[_rows[i]] += step;
            rows.AddDirection(_rows[i], -step, v);
        }
    }

    /// <summary>For active row i, writes c_j R⁻¹ c_i' for the earlier rows j that overlap it, and returns c_i R⁻¹ c_i'.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> Multiply(int i, Span<Vector<float>> products)
    {
        Span<Vector<float>> direction = _direction;
        rows.AddDirection(_rows[i], Vector<float>.One, direction);
        _overlaps.Add(i, _rows[i]);
        for (int j = _overlaps.Next(0); j >= 0; j = _overlaps.Next(j + 1))
        {
            products[j] = rows.Dot(_rows[j], direction);
        }

        Vector<float> norm = rows.Dot(_rows[i], direction);
        rows.ClearDirection(_rows[i], direction);
        return norm;
    }
}
