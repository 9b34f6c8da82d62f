using System.Numerics;
using System.Runtime.CompilerServices;
using SafeFbsde.Audits;
using SafeFbsde.LookAhead;
using SafeFbsde.Numerics;
using SafeFbsde.Qp;
using Floats = System.Numerics.Vector<float>;

namespace SafeFbsde.Fused;

/// <summary>
/// The look-ahead filter. Its gradient is that of its last QP, with each row's d linear in the state and C held still. That holds also
/// where the control came from the fall-back.
/// </summary>
internal sealed class LookAheadLanes : LaneFilter, ICutSolver<Floats>
{
    private readonly LookAheadFilter<Floats> _filter;
    private readonly Terms<Floats> _model;
    private readonly LaneAudit _audit;
    private readonly Floats[] _rows, _slopes, _qBar;
    private readonly float[] _reweighting;
    private readonly int _rowsWidth, _slopesWidth;

    /// <param name="problem">The problem.</param>
    /// <param name="frame">What the states are measured from.</param>
    /// <param name="backup">What to look along.</param>
    /// <param name="audit">Gets the conflicts.</param>
    /// <param name="steps">The steps to keep for a backward sweep.</param>
    public LookAheadLanes(Problem problem, StateFrame frame, Backup backup, LaneAudit audit, int steps)
        : base(LookAheadFilter<Floats>.Structure(backup, problem.Qp), backup.Sides)
    {
        (_filter, _model, _audit) = (new(backup, frame.CreateRollout(backup, backup.Steps), this), frame.CreateModel(), audit);
        (_rowsWidth, _slopesWidth) = (backup.Cuts * backup.Controls, backup.Cuts * backup.States);
        (_rows, _slopes) = (new Floats[steps * _rowsWidth], new Floats[steps * _slopesWidth]);
        (Q, _qBar) = (new Floats[backup.Controls], new Floats[backup.Controls]);
        _reweighting = Array.ConvertAll(Structure.Reweighting(problem.Qp), value => (float)value);
    }

    public override Floats[] Q { get; }

    public override Vector<int> Constrained => Qp.Constrained | _filter.Acted.Lanes;

    public override Vector<int> Infeasible => _filter.Breaks.Lanes;

    public ConstraintRows<Floats> Rows => Qp.Rows;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Mask<Floats> Solve(Mask<Floats> wanted, Span<Floats> u)
    {
        Qp.Solve(wanted.Lanes, u, null);
        return Mask<Floats>.Of(Qp.Infeasible | Qp.BadInput);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(Floats t, ReadOnlySpan<Floats> x, Span<Floats> u)
    {
        FindBarriers(t, x);
        Arithmetic.Zero<Floats>(Qp.Q);
        Arithmetic.AddProduct<Floats>(_reweighting, Q, Qp.Q);
        _filter.Apply(Next.Step, t, x, u, Mask<Floats>.Of(Next.Live));
        if (_rows.Length > 0 && _filter.Cuts > 0)
        {
            Qp.Rows.C.AsSpan(0, _rowsWidth).CopyTo(_rows.AsSpan(Next.Step * _rowsWidth));
            _filter.RowSlopes.CopyTo(_slopes, Next.Step * _slopesWidth);
        }

        for (int lane = 0; lane < Lanes.Count && Infeasible.Any(); lane++)
        {
            if (Infeasible[lane] != 0)
            {
                _audit.Record((int)_filter.WorstSide[lane]);
            }
        }
    }

    public override void FindBarriers(Floats t, ReadOnlySpan<Floats> x) => _model.Sides(t, x, Barriers);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void NominalAdjoint(Span<Floats> qBar)
    {
        qBar.CopyLanesTo(_qBar);
        Arithmetic.Zero(qBar);
        Arithmetic.AddTransposedProduct<Floats>(_reweighting, _qBar, qBar);
    }

    public override void RestoreRows(int step, Floats t, ReadOnlySpan<Floats> x, LaneRows rows) =>
        _rows.AsSpan(step * _rowsWidth, _rowsWidth).CopyTo(rows.C);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void RowsAdjoint(int step, Floats t, ReadOnlySpan<Floats> x, LaneQpAdjoint qp, Span<Floats> xBar)
    {
        for (int row = 0; row < Structure.ModelRows; row++)
        {
            for (int i = 0; i < xBar.Length && qp.IsActive[row]; i++)
            {
                xBar[i] += qp.DBar[row] * _slopes[(step * _slopesWidth) + (row * xBar.Length) + i];
            }
        }
    }
}
