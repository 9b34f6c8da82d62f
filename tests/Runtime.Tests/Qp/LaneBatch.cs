using System.Numerics;
using SafeFbsde.Qp;

namespace SafeFbsde.Runtime.Tests.Qp;

/// <summary>Runs QPs with the same R and limits through the fused engine's solver, one a lane.</summary>
internal sealed class LaneBatch(DenseQp shape) : IConflictLog
{
    private readonly QpStructure _structure = shape.Structure();
    private readonly Vector<float>[] _u = new Vector<float>[shape.Q.Length];

    public LaneQp Qp { get; } = new(shape.Structure());

    public int Conflicts { get; private set; }

    public void Record(QpSolver solver) => Conflicts++;

    public double[][] Solve(params DenseQp[] lanes)
    {
        Fill(Qp.Q, lanes, qp => qp.Q);
        Fill(Qp.Rows.C, lanes, qp => [.. qp.C.SelectMany(row => row)]);
        Fill(Qp.Rows.D, lanes, qp => qp.D);
        Qp.Solve(Lanes.First(lanes.Length), _u, this);
        return [.. lanes.Select((_, lane) => Read(_u, lane))];
    }

    /// <summary>The derivatives of uBar' u by q, C and d in one lane of the last batch.</summary>
    public (double[] Q, double[] C, double[] D) Gradient(int lane, double[] uBar)
    {
        var tape = new QpTape(_structure.Rows, 1);
        tape.Record(0, Qp, Vector<int>.AllBitsSet);
        var adjoint = new LaneQpAdjoint(_structure);
        Qp.Rows.C.CopyTo(adjoint.Rows.C, 0);
        adjoint.Differentiate(tape, 0, _u, [.. uBar.Select(value => new Vector<float>((float)value))]);
        return (Read(adjoint.QBar, lane), Read(adjoint.CBar, lane)[.._structure.ModelEntries], Read(adjoint.DBar, lane)[.._structure.ModelRows]);
    }

    private static double[] Read(Vector<float>[] values, int lane) => [.. values.Select(value => (double)value[lane])];

    private static void Fill(Vector<float>[] target, DenseQp[] lanes, Func<DenseQp, double[]> part)
    {
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            foreach ((int i, double value) in part(lanes[lane]).Index())
            {
                target[i].Lane(lane) = (float)value;
            }
        }
    }
}
