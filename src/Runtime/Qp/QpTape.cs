using System.Numerics;
using System.Runtime.CompilerServices;

namespace SafeFbsde.Qp;

/// <summary>Each step's active rows and multipliers, for the backward sweep. Rows that no lane uses take no room.</summary>
internal sealed class QpTape(int rows, int steps)
{
    private readonly int[] _start = new int[steps + 1];
    private readonly Vector<float>[] _softness = new Vector<float>[steps];
    private readonly Vector<int>[] _infeasible = new Vector<int>[steps];
    private int[] _rows = new int[steps * Math.Min(rows, 64)];
    private Vector<float>[] _multipliers = new Vector<float>[steps * Math.Min(rows, 64)];

    public ReadOnlySpan<int> Rows(int step) => _rows.AsSpan(_start[step].._start[step + 1]);

    public ReadOnlySpan<Vector<float>> Multipliers(int step) => _multipliers.AsSpan(_start[step].._start[step + 1]);

    public Vector<float> Softness(int step) => _softness[step];

    public Vector<int> Infeasible(int step) => _infeasible[step];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Record(int step, LaneQp qp, Vector<int> live)
    {
        (int end, int count) = (_start[step], qp.Multipliers.Length);
        if (end + count > _rows.Length)
        {
            Array.Resize(ref _rows, 2 * (end + count));
            Array.Resize(ref _multipliers, _rows.Length);
        }

        for (int row = 0; row < count; row++)
        {
            Vector<int> active = Vector.GreaterThan(qp.Multipliers[row], Vector<float>.Zero) & live;
            if (active.Any())
            {
                _rows[end] = row;
                _multipliers[end++] = qp.Multipliers[row].Where(active);
            }
        }

        _start[step + 1] = end;
        (_softness[step], _infeasible[step]) = (qp.Softness, qp.Infeasible);
    }
}
