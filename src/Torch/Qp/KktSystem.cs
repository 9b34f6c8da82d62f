using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>
/// The KKT equations of a working set W: R u + q + A_W' lambda = 0 and A_W u - give lambda = b_W. A hard row's give is 0.
/// </summary>
/// <remarks>
/// Dependent rows make the matrix singular, so it is factorised with a little give on every row, and iterative refinement
/// takes that out again. The controls stay in the user's coordinates, where a zero of C is exact: a conflict's huge
/// multipliers then put no rounding into the controls that it does not involve.
/// </remarks>
internal sealed class KktSystem
{
    private const double LeastGive = 1e-14;
    private const int Refinements = 2;

    private readonly QpBatch qp;
    private readonly Tensor rows;
    private readonly Tensor unused;
    private readonly Tensor exact;
    private readonly Tensor regular;

    public KktSystem(QpBatch qp, Tensor working, Tensor give)
    {
        this.qp = qp;

        // Only working rows enter the matrix. Smaller sets are padded with equations lambda = 0.
        var size = Math.Max(1, working.sum(2).max().item<long>());
        var (idle, order) = working.logical_not().sort(2, stable: true);
        (unused, rows) = (idle.narrow(2, 0, size), order.narrow(2, 0, size));

        var a = qp.A.gather(1, RowsOfMatrix).Filled(unused.mT, 0);
        var diagonal = give.gather(2, rows).Filled(unused, 1).squeeze(1);
        var top = cat([qp.Cost.Matrix.expand(qp.Count, -1, -1), a.mT], 2);
        exact = cat([top, cat([a, diagonal.neg().diag_embed()], 2)], 1);
        regular = cat([top, cat([a, diagonal.AtLeast(LeastGive).neg().diag_embed()], 2)], 1);
    }

    private long Controls => qp.Cost.Controls;

    private long Size => rows.shape[2];

    private Tensor RowsOfMatrix => rows.mT.expand(-1, -1, Controls);

    /// <summary>The control, and multipliers that are zero outside the working set.</summary>
    public (Tensor Control, Tensor Multipliers) Solve()
    {
        var solution = Solve(cat([qp.Q.neg(), qp.B.gather(2, rows).Filled(unused, 0)], 2).mT).mT;
        return (solution.narrow(2, 0, Controls), zeros_like(qp.B).scatter_(2, rows, solution.narrow(2, Controls, Size)));
    }

    /// <summary>Adds the derivatives to what <see cref="Solve()"/> returned.</summary>
    public KktPoint Differentiate(Tensor control, Tensor multipliers)
    {
        var columns = Solve(eye(Controls + Size, Controls, ScalarType.Float64, exact.device).expand(qp.Count, -1, -1));
        var byLimit = zeros_like(qp.A).scatter_(1, RowsOfMatrix, columns.narrow(1, Controls, Size));
        return new(control, multipliers, columns.narrow(1, 0, Controls), byLimit);
    }

    // solve_ex, unlike lu_factor, does not throw for the whole batch when one sample is singular.
    private Tensor Solve(Tensor right)
    {
        var solution = linalg.solve_ex(regular, right).result;
        for (var i = 0; i < Refinements; i++)
        {
            solution = solution.Plus(linalg.solve_ex(regular, right.sub(exact.bmm(solution))).result);
        }

        return solution;
    }
}
