using SafeFbsde.Audits;
using SafeFbsde.Qp;

namespace SafeFbsde.Torch;

/// <summary>Names the parties to an infeasible QP for the audit. It asks the runtime's solver, so that both engines blame the same rows.</summary>
internal sealed class ConflictFinder(QpStructure qp)
{
    private readonly Qp.QpSolver solver = new(qp);
    private readonly bool[] tookPart = new bool[qp.Rows];

    /// <summary>Takes one QP, with C dense. Returns whether any row is active in it, as none is when only a zero row is broken.</summary>
    public bool Record(ReadOnlySpan<double> q, ReadOnlySpan<double> c, ReadOnlySpan<double> d, double time, Tally tally)
    {
        q.CopyTo(solver.Q);
        d.CopyTo(solver.Rows.D);
        for (var row = 0; row < qp.ModelRows; row++)
        {
            for (var entry = qp.RowStart[row]; entry < qp.RowStart[row + 1]; entry++)
            {
                solver.Rows.C[entry] = c[(row * qp.Controls) + qp.Columns[entry]];
            }
        }

        solver.Solve();
        solver.FindConflict(tookPart);
        for (var row = 0; row < tookPart.Length; row++)
        {
            if (tookPart[row])
            {
                tally.AddConflict(row < qp.ModelRows ? row : qp.ModelRows + qp.Columns[qp.RowStart[row]], time);
            }
        }

        return solver.Active.Count > 0;
    }
}
