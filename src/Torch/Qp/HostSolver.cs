using SafeFbsde.Qp;
using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>Gives infeasible and degenerate samples to the runtime's solver, so that conflicts have one rule everywhere.</summary>
internal static class HostSolver
{
    /// <summary>The objective pushes a soft row out by less than this share of the problem's size.</summary>
    private const double Negligible = 1e-6;

    /// <summary>Takes the user's own rows, since their lengths weigh a conflict. The control of a refused sample is NaN.</summary>
    /// <returns>The point, and the rows that an infeasible sample leaves violated, [batch, 1, rows].</returns>
    public static (KktPoint Point, Tensor Violated) Solve(ControlCost cost, ControlBounds? bounds, Tensor q, Tensor c, Tensor d)
    {
        var (count, rows, n) = ((int)c.shape[0], (int)c.shape[1], (int)c.shape[2]);
        var solver = new QpSolver(Structure(cost, bounds, rows, n));
        var (allQ, allC, allD) = (Host.Read(q), Host.Read(c), Host.Read(d));
        var (control, multipliers, violated) = (new double[count * n], new double[count * rows], new double[count * rows]);
        var (byQ, byLimit) = (new double[count * n * n], new double[count * rows * n]);
        for (var sample = 0; sample < count; sample++)
        {
            Span<double> Of(double[] all) => all.AsSpan(sample * (all.Length / count), all.Length / count);
            Of(allQ).CopyTo(solver.Q);
            Of(allC).CopyTo(solver.Rows.C);
            Of(allD).CopyTo(solver.Rows.D);
            var status = solver.Solve();
            solver.U.CopyTo(Of(control));
            Differentiate(solver, Of(multipliers), Of(byQ), Of(byLimit));
            if (status == ControlStatus.Infeasible)
            {
                MarkViolated(solver, Of(violated));
            }
            else if (status == ControlStatus.BadInput)
            {
                Of(control).Fill(double.NaN);
            }
        }

        Tensor Write(double[] values, int height, int width) => Host.Write(values, [count, height, width], q.device, ScalarType.Float64);
        var point = new KktPoint(Write(control, 1, n), Write(multipliers, 1, rows), Write(byQ, n, n).mT.neg(), Write(byLimit, rows, n));
        return (point, Write(violated, 1, rows).Above(0));
    }

    private static QpStructure Structure(ControlCost cost, ControlBounds? bounds, int rows, int n) => new(
        Host.Read(cost.Matrix),
        bounds is null ? [.. Enumerable.Repeat(double.NegativeInfinity, n)] : Host.Read(bounds.Lower),
        bounds is null ? [.. Enumerable.Repeat(double.PositiveInfinity, n)] : Host.Read(bounds.Upper),
        Enumerable.Repeat(Enumerable.Range(0, n).ToArray(), rows));

    /// <summary>One adjoint for each control gives the Jacobians, softness included. The bounds need none.</summary>
    private static void Differentiate(QpSolver solver, Span<double> multipliers, Span<double> byQ, Span<double> byLimit)
    {
        var n = solver.U.Length;
        var seed = new double[n];
        for (var j = 0; j < n; j++)
        {
            Array.Clear(seed);
            seed[j] = 1;
            var byActive = solver.Differentiate(seed, byQ.Slice(j * n, n));
            for (var i = 0; i < byActive.Length; i++)
            {
                if (solver.Active.Rows[i] is var row && row < multipliers.Length)
                {
                    (multipliers[row], byLimit[(row * n) + j]) = (solver.Active.Multipliers[i], byActive[i]);
                }
            }
        }
    }

    /// <summary>Leaves a positive entry for the worst row, and for each other that is broken by more than softness explains.</summary>
    private static void MarkViolated(QpSolver solver, Span<double> distances)
    {
        var (rows, free, worst) = (solver.Rows, new double[solver.U.Length], 0.0);
        for (var row = 0; row < distances.Length; row++)
        {
            distances[row] = solver.IsBroken(row) ? (rows.Dot(row, solver.U) - rows.D[row]) / Math.Sqrt(rows.SquaredNorm(row)) : 0;
            worst = Math.Max(worst, distances[row]);
        }

        rows.Minimise(solver.Q, free);
        var size = worst + Math.Sqrt(rows.SquaredLength(solver.U) + rows.SquaredLength(free));
        foreach (ref var distance in distances)
        {
            distance = distance < Math.Min(worst, Negligible * size) ? 0 : distance;
        }
    }
}
