using System.Numerics;
using System.Runtime.CompilerServices;
using SafeFbsde.Control;
using SafeFbsde.Qp;

namespace SafeFbsde.Fused;

/// <summary>The model's rows and the QP on a tile's live lanes.</summary>
internal sealed class LaneFilter(Problem problem, Terms<Vector<float>> model, Tile tile, IConflictLog conflicts) : IFilter<Vector<float>>
{
    // In unsafe mode the rows are evaluated only for the audit of h.
    private readonly Vector<float>[] _unusedC = new Vector<float>[problem.Info.Constraints.Sum(row => row.Controls.Count)];
    private readonly Vector<float>[] _unusedD = new Vector<float>[problem.Info.Constraints.Count];

    public LaneQp Qp { get; } = new(problem.Qp);

    public Vector<float>[] Q => Qp.Q;

    /// <summary>h, at the state of the last call.</summary>
    public Vector<float>[] Barriers { get; } = new Vector<float>[problem.Info.Constraints.Count];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Vector<float> t, ReadOnlySpan<Vector<float>> x, Span<Vector<float>> u)
    {
        FindRows(t, x);
        Qp.Solve(tile.Alive, u, conflicts);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FindRows(Vector<float> t, ReadOnlySpan<Vector<float>> x) =>
        model.Constraints(t, x, problem.Constrained ? Qp.Rows.C : _unusedC, problem.Constrained ? Qp.Rows.D : _unusedD, Barriers);
}
