using System.Runtime.CompilerServices;

namespace SafeFbsde.Qp;

/// <summary>
/// Solves min u'Ru/2 + q'u subject to C u &lt;= d exactly, in double, by the dual active-set method of Goldfarb and Idnani.
/// When the rows conflict it solves again with them soft, which minimises the sum of their squared violations.
/// </summary>
internal sealed class QpSolver
{
    private const double Rounding = 1e-13;

    /// <summary>Softness over the squared norm of the conflicting rows: small enough not to show, large enough to factor.</summary>
    private const double RelativeSoftness = 1e-9;

    private readonly QpStructure _structure;
    private readonly double[] _free, _adjoint;
    private readonly bool[] _skipped;
    private bool _brokeZeroRow;

    public QpSolver(QpStructure structure)
    {
        _structure = structure;
        Rows = new SparseRows(structure);
        Active = new ActiveSet(structure, Rows);
        Q = new double[structure.Controls];
        U = new double[structure.Controls];
        _free = new double[structure.Controls];
        _adjoint = new double[structure.Rows];
        _skipped = new bool[structure.Rows];
    }

    /// <summary>The caller writes C and d here.</summary>
    public SparseRows Rows { get; }

    /// <summary>The caller writes q here.</summary>
    public double[] Q { get; }

    public double[] U { get; }

    public ActiveSet Active { get; }

    /// <param name="guess">Rows that are likely active. They change the time taken, not the answer.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ControlStatus Solve(ReadOnlySpan<int> guess = default)
    {
        if (!AllFinite(Q) || !AllFinite(Rows.C) || !AllFinite(Rows.D))
        {
            return Refuse();
        }

        Rows.Minimise(Q, _free);
        bool finished = Search(guess, 0, out double conflict);
        if (!finished && conflict > 0)
        {
            Search(guess, RelativeSoftness * conflict, out _);
        }

        Active.Tighten(U);
        if (!AllFinite(U))
        {
            return Refuse();
        }

        HoldLimits();
        return !finished || _brokeZeroRow ? ControlStatus.Infeasible : Active.Count > 0 ? ControlStatus.Constrained : ControlStatus.Free;
    }

    /// <summary>After an infeasible answer, marks the rows that it breaks, and the rows and limits that push against them.</summary>
    public void FindConflict(Span<bool> tookPart)
    {
        for (int row = 0; row < _structure.Rows; row++)
        {
            tookPart[row] = Rows.Dot(row, U) - Rows.D[row] > 1e-6 * Rows.Magnitude(row, U, U);
        }

        // Softness makes the multipliers of a conflict far larger than any other.
        double strongest = 0;
        for (int i = 0; i < Active.Count; i++)
        {
            strongest = Math.Max(strongest, Force(i));
        }

        for (int i = 0; i < Active.Count && Active.Softness > 0; i++)
        {
            tookPart[Active.Rows[i]] |= Force(i) > 1e-3 * strongest;
        }

        double Force(int index) => Active.Multipliers[index] * Math.Sqrt(Active.SquaredNorms[index]);
    }

    /// <summary>
    /// Differentiates through the KKT conditions of the active set: gives dL/dq, and returns dL/dd for each active row.
    /// Then dL/dc_i = multiplier_i dL/dq' - dL/dd_i u'.
    /// </summary>
    public ReadOnlySpan<double> Differentiate(ReadOnlySpan<double> uBar, Span<double> qBar)
    {
        Span<double> dBar = _adjoint.AsSpan(0, Active.Count);
        dBar.Clear();
        Rows.Minimise(uBar, qBar);
        Active.Project(qBar, dBar);
        Active.Project(qBar, dBar);
        foreach (ref double value in dBar)
        {
            value = -value;
        }

        return dBar;
    }

    /// <summary>Sets the control that goes with <see cref="ControlStatus.BadInput"/>.</summary>
    public ControlStatus Refuse()
    {
        Active.Reset(0);
        Array.Clear(U);
        HoldLimits();
        return ControlStatus.BadInput;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool AllFinite(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (!double.IsFinite(value))
            {
                return false;
            }
        }

        return true;
    }

    private void HoldLimits()
    {
        for (int j = 0; j < U.Length; j++)
        {
            U[j] = Math.Min(Math.Max(U[j], _structure.Lower[j]), _structure.Upper[j]);
        }
    }

    /// <summary>Enforces the worst row until none is violated. On failure, gives the largest squared norm among the rows at fault.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Search(ReadOnlySpan<int> guess, double softness, out double conflict)
    {
        StartFrom(guess, softness);
        conflict = 0;
        for (int budget = 50 + (10 * _structure.Rows); budget > 0; budget--)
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
        _brokeZeroRow = false;
        Active.Reset(softness);
        foreach (int row in guess)
        {
            Active.TryAdd(row, 0);
        }

        int before;
        do
        {
            before = Active.Count;
            _free.CopyTo(U, 0);
            Active.Multipliers.Clear();
            Active.Tighten(U);
            for (int i = Active.Count - 1; i >= 0; i--)
            {
                if (!(Active.Multipliers[i] > 0))
                {
                    Active.RemoveAt(i);
                }
            }
        }
        while (Active.Count < before);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int WorstRow()
    {
        (int worst, double farthest) = (-1, 0);
        double[] d = Rows.D;
        for (int row = 0; row < d.Length; row++)
        {
            double violation = Rows.Dot(row, U) - d[row];
            if (violation <= 0 || Active.Contains(row) || _skipped[row] || violation <= Rounding * Rows.Magnitude(row, U, _free))
            {
                continue;
            }

            double squaredNorm = Rows.SquaredNorm(row);
            if (squaredNorm == 0)
            {
                _skipped[row] = _brokeZeroRow = true;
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
        double squaredNorm = Rows.SquaredNorm(row), violation = Rows.Dot(row, U) - Rows.D[row], multiplier = 0;
        while (true)
        {
            double curvature = Active.Curvature(row, squaredNorm);
            if (curvature == 0 && multiplier == 0 && violation <= 1e3 * Rounding * Rows.Magnitude(row, U, _free))
            {
                // A copy of active rows, or the other side of an equality, that only rounding sets apart.
                return _skipped[row] = true;
            }

            ReadOnlySpan<double> exchange = Active.Exchange();
            (int blocking, double step) = (-1, curvature > 0 ? violation / curvature : double.PositiveInfinity);
            for (int i = 0; i < exchange.Length; i++)
            {
                if (exchange[i] > 0 && Active.Multipliers[i] < step * exchange[i] && (curvature > 0 || Involved(i, exchange, squaredNorm)))
                {
                    (blocking, step) = (i, Active.Multipliers[i] / exchange[i]);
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
                Active.Add(row, squaredNorm, curvature, multiplier);
                return true;
            }

            Active.RemoveAt(blocking);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move(int row, double step, ReadOnlySpan<double> exchange)
    {
        Rows.AddDirection(row, -step, U);
        Span<double> multipliers = Active.Multipliers;
        for (int i = 0; i < exchange.Length; i++)
        {
            if (exchange[i] != 0)
            {
                multipliers[i] = Math.Max(0, multipliers[i] - (step * exchange[i]));
                Rows.AddDirection(Active.Rows[i], step * exchange[i], U);
            }
        }
    }

    /// <summary>Whether an active row takes more than a rounding error's part in the combination that equals the new row.</summary>
    private bool Involved(int index, ReadOnlySpan<double> exchange, double squaredNorm) =>
        exchange[index] * exchange[index] * Active.SquaredNorms[index] > 1e-12 * squaredNorm;

    private double LargestConflictingNorm(int row, double squaredNorm, ReadOnlySpan<double> exchange)
    {
        double largest = row < _structure.ModelRows ? squaredNorm : 0;
        for (int i = 0; i < exchange.Length; i++)
        {
            if (Active.Rows[i] < _structure.ModelRows && Involved(i, exchange, squaredNorm))
            {
                largest = Math.Max(largest, Active.SquaredNorms[i]);
            }
        }

        return largest;
    }
}
