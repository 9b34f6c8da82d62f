using System.Numerics;
using System.Runtime.CompilerServices;

namespace SafeFbsde.Qp;

/// <summary>The rows of one QP a lane.</summary>
internal sealed class LaneRows(QpStructure structure) : ConstraintRows<Vector<float>>(structure)
{
    private readonly int[] _start = structure.RowStart;

    /// <summary>Copies one lane of a row to the scalar solver's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyRow(int row, int lane, SparseRows target)
    {
        target.D[row] = D[row].Lane(lane);
        for (int e = _start[row], end = _start[row + 1]; e < end; e++)
        {
            target.C[e] = C[e].Lane(lane);
        }
    }
}
