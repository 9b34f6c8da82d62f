using System.Runtime.CompilerServices;

namespace SafeFbsde.Qp;

/// <summary>The dual active-set method of Goldfarb and Idnani (1983): from the free optimum, enforce one violated row at a time.</summary>
/// <param name="structure">The shape of the QP.</param>
/// <param name="rows">C and d.</param>
/// <param name="active">Gets the rows that hold with equality.</param>
/// <param name="free">The optimum without rows.</param>
/// <param name="u">Gets the answer.</param>
internal sealed class DualSearch(QpStructure structure, SparseRows rows, ActiveSet active, double[] free, double[] u)
{
    private const double Rounding = 1e-13;

    private readonly bool[] _skipped = new bool[structure.Rows];
    private readonly int[] _suspects = new int[structure.Rows];
    private int _suspectCount;

    /// <summary>Whether the last run passed over a row 0 u &lt;= d with d negative, which no control can meet.</summary>
    public bool MetZeroRow { get; private set; }

    /// <summary>Enforces the worst row until none is violated. On failure, gives the largest squared norm among the rows at fault.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Run(ReadOnlySpan<int> guess, double softness, out double conflict)
    {
        StartFrom(guess, softness);
        conflict = 0;
        for (int budget = 50 + (10 * structure.Rows); budget > 0; budget--)
        {
            int row = WorstRow();
            if (row < 0)
            {
                return true;
            }

            if (!Enforce(row, ref conflict))
            {
                return false;
            }
        }

        return false;
    }

    /// <summary>The method needs multipliers that are not negative, so guessed rows that pull instead of push are dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StartFrom(ReadOnlySpan<int> guess, double softness)
    {
        Array.Clear(_skipped);
        (MetZeroRow, _suspectCount) = (false, 0);
        active.Reset(softness);
        foreach (int row in guess)
        {
            active.TryAdd(row, 0);
        }

        int before;
        do
        {
            before = active.Count;
            free.CopyTo(u, 0);
            active.Multipliers.Clear();
            active.Tighten(u);
            for (int i = active.Count - 1; i >= 0; i--)
            {
                if (!(active.Multipliers[i] > 0))
                {
                    active.RemoveAt(i);
                }
            }
        }
        while (active.Count < before);
    }

    /// <summary>Few rows are violated at once, so all are looked at only when those that were have been settled.</summary>
    private int WorstRow()
    {
        if (WorstSuspect() is >= 0 and int row)
        {
            return row;
        }

        _suspectCount = rows.Violated(u, _suspects);
        return WorstSuspect();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int WorstSuspect()
    {
        (int worst, double farthest) = (-1, 0);
        double[] d = rows.D;
        foreach (int row in _suspects.AsSpan(0, _suspectCount))
        {
            double violation = rows.Dot(row, u) - d[row];
            if (violation <= 0 || active.Contains(row) || _skipped[row] || violation <= Rounding * rows.Magnitude(row, u, free))
            {
                continue;
            }

            double squaredNorm = rows.SquaredNorm(row);
            if (squaredNorm == 0)
            {
                _skipped[row] = MetZeroRow = true;
            }
            else if (violation / Math.Sqrt(squaredNorm) is var distance && distance > farthest)
            {
                (worst, farthest) = (row, distance);
            }
        }

        return worst;
    }

    /// <summary>Raises a row's multiplier until the row holds, dropping each active row whose multiplier reaches zero first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Enforce(int row, ref double conflict)
    {
        double squaredNorm = rows.SquaredNorm(row), violation = rows.Dot(row, u) - rows.D[row], multiplier = 0;
        while (true)
        {
            double curvature = active.Curvature(row, squaredNorm);
            if (curvature == 0 && multiplier == 0 && violation <= 1e3 * Rounding * rows.Magnitude(row, u, free))
            {
                // A copy of active rows, or the other side of an equality, that only rounding sets apart.
                return _skipped[row] = true;
            }

            ReadOnlySpan<double> exchange = active.Exchange();
            (int blocking, double step) = (-1, curvature > 0 ? violation / curvature : double.PositiveInfinity);
            for (int i = 0; i < exchange.Length; i++)
            {
                if (exchange[i] > 0 && active.Multipliers[i] < step * exchange[i] && (curvature > 0 || Involved(i, exchange, squaredNorm)))
                {
                    (blocking, step) = (i, active.Multipliers[i] / exchange[i]);
                }
            }

            if (!double.IsFinite(step))
            {
                conflict = LargestConflictingNorm(row, squaredNorm, exchange);
                return false;
            }

            Move(row, step, exchange);
            multiplier += step;
            violation -= step * curvature;
            if (blocking < 0)
            {
                active.Add(row, squaredNorm, curvature, multiplier);
                return true;
            }

            active.RemoveAt(blocking);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move(int row, double step, ReadOnlySpan<double> exchange)
    {
        rows.AddDirection(row, -step, u);
        Span<double> multipliers = active.Multipliers;
        for (int i = 0; i < exchange.Length; i++)
        {
            if (exchange[i] != 0)
            {
                multipliers[i] = Math.Max(0, multipliers[i] - (step * exchange[i]));
                rows.AddDirection(active.Rows[i], step * exchange[i], u);
            }
        }
    }

    /// <summary>Whether an active row takes more than a rounding error's part in the combination that equals the new row.</summary>
    private bool Involved(int index, ReadOnlySpan<double> exchange, double squaredNorm) =>
        exchange[index] * exchange[index] * active.SquaredNorms[index] > 1e-12 * squaredNorm;

    private double LargestConflictingNorm(int row, double squaredNorm, ReadOnlySpan<double> exchange)
    {
        double largest = row < structure.ModelRows ? squaredNorm : 0;
        for (int i = 0; i < exchange.Length; i++)
        {
            if (active.Rows[i] < structure.ModelRows && Involved(i, exchange, squaredNorm))
            {
                largest = Math.Max(largest, active.SquaredNorms[i]);
            }
        }

        return largest;
    }
}
