using System.Numerics;
using System.Runtime.CompilerServices;

namespace SafeFbsde.Qp;

/// <summary>
/// Differentiates one QP a lane through its KKT conditions. With active rows A and multipliers λ:
/// dL/dq = -R⁻¹(dL/du - A'μ) with μ chosen so that A dL/dq = 0; dL/dd = μ; dL/dC = λ dL/dq' - μ u'.
/// </summary>
internal sealed class LaneQpAdjoint
{
    private readonly QpStructure _structure;
    private readonly LaneActiveSet _active;
    private readonly QpSolver _exact;
    private readonly double[] _uBar, _qBar;

    public LaneQpAdjoint(QpStructure structure)
    {
        _structure = structure;
        Rows = new LaneRows(structure);
        _active = new LaneActiveSet(structure, Rows);
        _exact = new QpSolver(structure);
        _uBar = new double[structure.Controls];
        _qBar = new double[structure.Controls];
        QBar = new Vector<float>[structure.Controls];
        CBar = new Vector<float>[structure.Columns.Length];
        DBar = new Vector<float>[structure.Rows];
        IsActive = new bool[structure.Rows];
    }

    /// <summary>The caller writes C here, when the step has active rows.</summary>
    public LaneRows Rows { get; }

    public Vector<float>[] QBar { get; }

    /// <summary>Meaningful in the rows marked in <see cref="IsActive"/>, as is <see cref="DBar"/>.</summary>
    public Vector<float>[] CBar { get; }

    public Vector<float>[] DBar { get; }

    public bool[] IsActive { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Differentiate(QpTape tape, int step, ReadOnlySpan<Vector<float>> u, ReadOnlySpan<Vector<float>> uBar)
    {
        foreach (int row in _active.Rows)
        {
            IsActive[row] = false;
        }

        _active.Clear();
        Rows.Minimise(uBar, QBar);
        ReadOnlySpan<int> rows = tape.Rows(step);
        ReadOnlySpan<Vector<float>> multipliers = tape.Multipliers(step);
        if (rows.IsEmpty)
        {
            return;
        }

        for (int i = 0; i < rows.Length; i++)
        {
            _active.Add(rows[i], Vector.GreaterThan(multipliers[i], Vector<float>.Zero));
            IsActive[rows[i]] = true;
            DBar[rows[i]] = default;
        }

        // Tighten accumulates -μ.
        Vector<int> illConditioned = _active.Factor() | Vector.GreaterThan(tape.Softness(step), Vector<float>.Zero);
        _active.Tighten(QBar, DBar, toBound: false);
        for (int lane = 0; lane < Vector<float>.Count && illConditioned.Any(); lane++)
        {
            if (illConditioned[lane] != 0)
            {
                DifferentiateExactly(tape, step, lane, uBar);
            }
        }

        int[] start = _structure.RowStart, columns = _structure.Columns;
        for (int i = 0; i < rows.Length; i++)
        {
            Vector<float> dBar = DBar[rows[i]] = -DBar[rows[i]];
            for (int e = start[rows[i]]; e < start[rows[i] + 1]; e++)
            {
                CBar[e] = (multipliers[i] * QBar[columns[e]]) - (dBar * u[columns[e]]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DifferentiateExactly(QpTape tape, int step, int lane, ReadOnlySpan<Vector<float>> uBar)
    {
        ReadOnlySpan<int> rows = tape.Rows(step);
        ReadOnlySpan<Vector<float>> multipliers = tape.Multipliers(step);
        _exact.Active.Reset(tape.Softness(step)[lane]);
        for (int i = 0; i < rows.Length; i++)
        {
            DBar[rows[i]].Lane(lane) = 0;
            if (multipliers[i][lane] > 0)
            {
                Rows.CopyRow(rows[i], lane, _exact.Rows);
                _exact.Active.TryAdd(rows[i], multipliers[i][lane]);
            }
        }

        for (int j = 0; j < uBar.Length; j++)
        {
            _uBar[j] = uBar[j][lane];
        }

        ReadOnlySpan<double> dBar = _exact.Differentiate(_uBar, _qBar);
        for (int i = 0; i < dBar.Length; i++)
        {
            DBar[_exact.Active.Rows[i]].Lane(lane) = (float)-dBar[i];
        }

        for (int j = 0; j < uBar.Length; j++)
        {
            QBar[j].Lane(lane) = (float)_qBar[j];
        }
    }
}
