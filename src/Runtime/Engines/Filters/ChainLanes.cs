using System.Numerics;
using System.Runtime.CompilerServices;
using SafeFbsde.Qp;

namespace SafeFbsde.Fused;

/// <summary>The model's own rows and the QP.</summary>
internal sealed class ChainLanes(Problem problem, Terms<Vector<float>> model, IConflictLog conflicts)
    : LaneFilter(problem.Qp, problem.Info.Constraints.Count)
{
    // In unsafe mode the rows are evaluated only for the audit of h.
    private readonly Vector<float>[] _unusedC = new Vector<float>[problem.Info.Constraints.Sum(row => row.Controls.Count)];
    private readonly Vector<float>[] _unusedD = new Vector<float>[problem.Info.Constraints.Count];

    public override Vector<float>[] Q => Qp.Q;

    public override Vector<int> Constrained => Qp.Constrained;

    public override Vector<int> Infeasible => Qp.Infeasible;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(Vector<float> t, ReadOnlySpan<Vector<float>> x, Span<Vector<float>> u)
    {
        FindBarriers(t, x);
        Qp.Solve(Next.Live, u, conflicts);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override void FindBarriers(Vector<float> t, ReadOnlySpan<Vector<float>> x) =>
        model.Constraints(t, x, problem.Constrained ? Qp.Rows.C : _unusedC, problem.Constrained ? Qp.Rows.D : _unusedD, Barriers);

    /// <remarks>Evaluating C again is cheaper than keeping it on the tape.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void RestoreRows(int step, Vector<float> t, ReadOnlySpan<Vector<float>> x, LaneRows rows) =>
        model.Constraints(t, x, rows.C, rows.D, Barriers);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void RowsAdjoint(
        int step, Vector<float> t, ReadOnlySpan<Vector<float>> x, LaneQpAdjoint qp, Span<Vector<float>> xBar) =>
        model.ConstraintsAdjoint(t, x, qp.IsActive, qp.CBar, qp.DBar, xBar);
}
