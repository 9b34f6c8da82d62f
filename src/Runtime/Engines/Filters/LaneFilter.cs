using System.Numerics;
using SafeFbsde.Control;
using SafeFbsde.Qp;

namespace SafeFbsde.Fused;

/// <summary>A filter on one trajectory a lane. It ends in a QP, whose rows it can give again for the backward sweep.</summary>
internal abstract class LaneFilter(QpStructure structure, int sides) : IFilter<Vector<float>>
{
    public QpStructure Structure => structure;

    public LaneQp Qp { get; } = new(structure);

    public abstract Vector<float>[] Q { get; }

    /// <summary>The step and the lanes of the next call.</summary>
    public (int Step, Vector<int> Live) Next { get; set; }

    /// <summary>What must not be negative, at the state of the last call: each row's h, or under a look-ahead each side's slack.</summary>
    public Vector<float>[] Barriers { get; } = new Vector<float>[sides];

    /// <summary>The lanes in which the last call changed the control.</summary>
    public abstract Vector<int> Constrained { get; }

    /// <summary>The lanes in which it found no control that keeps the limits.</summary>
    public abstract Vector<int> Infeasible { get; }

    public abstract void Apply(Vector<float> t, ReadOnlySpan<Vector<float>> x, Span<Vector<float>> u);

    /// <summary>Only sets the <see cref="Barriers"/>.</summary>
    public abstract void FindBarriers(Vector<float> t, ReadOnlySpan<Vector<float>> x);

    /// <summary>Turns an adjoint of the QP's own q into that of <see cref="Q"/>, in place.</summary>
    public virtual void NominalAdjoint(Span<Vector<float>> qBar)
    {
    }

    /// <summary>Writes an earlier step's C.</summary>
    public abstract void RestoreRows(int step, Vector<float> t, ReadOnlySpan<Vector<float>> x, LaneRows rows);

    /// <summary>Takes the adjoints of an earlier step's active rows back to its state.</summary>
    public abstract void RowsAdjoint(int step, Vector<float> t, ReadOnlySpan<Vector<float>> x, LaneQpAdjoint qp, Span<Vector<float>> xBar);
}
