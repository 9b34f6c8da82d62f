using SafeFbsde.Qp;

namespace SafeFbsde.Runtime.Tests.Qp;

/// <summary>min u'Ru/2 + q'u with C u &lt;= d and lower &lt;= u &lt;= upper, written out in full.</summary>
internal sealed record DenseQp(double[][] R, double[] Q, double[][] C, double[] D)
{
    public double[] Lower { get; init; } = [.. Q.Select(_ => double.NegativeInfinity)];

    public double[] Upper { get; init; } = [.. Q.Select(_ => double.PositiveInfinity)];

    public static double[][] Identity(int size) => [.. Enumerable.Range(0, size).Select(i => Enumerable.Range(0, size).Select(j => i == j ? 1.0 : 0).ToArray())];

    public static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();

    /// <summary>Small whole numbers make zero, duplicate, opposed and degenerate rows common.</summary>
    public static DenseQp Random(Random random, int controls, int rows, bool whole, bool bounded)
    {
        double Draw() => whole ? random.Next(-2, 3) : (float)((4 * random.NextDouble()) - 2);
        double[] Vector(int length) => [.. Enumerable.Range(0, length).Select(_ => Draw())];
        double[][] root = [.. Enumerable.Range(0, controls).Select(_ => Vector(controls))];
        bool diagonal = random.Next(2) == 0;
        double[][] r = [.. root.Select((a, i) => root.Select((b, j) => i == j ? 1 + Dot(a, b) : diagonal ? 0 : Dot(a, b)).ToArray())];
        var qp = new DenseQp(r, [.. Vector(controls).Select(value => 4 * value)], [.. Enumerable.Range(0, rows).Select(_ => Vector(controls))], Vector(rows));
        return bounded ? qp with { Lower = [.. qp.Q.Select(_ => -1.5)], Upper = [.. qp.Q.Select((_, j) => j == 0 ? 1 : double.PositiveInfinity)] } : qp;
    }

    public QpStructure Structure() => new([.. R.SelectMany(row => row)], Lower, Upper, C.Select(_ => (IReadOnlyList<int>)[.. Enumerable.Range(0, Q.Length)]));

    public (QpSolver Solver, ControlStatus Status) Solve(params int[] guess)
    {
        var solver = new QpSolver(Structure());
        Q.CopyTo(solver.Q, 0);
        C.SelectMany(row => row).ToArray().CopyTo(solver.Rows.C, 0);
        D.CopyTo(solver.Rows.D, 0);
        return (solver, solver.Solve(guess));
    }

    /// <summary>The derivatives of uBar' u by q, C and d.</summary>
    public (double[] Q, double[][] C, double[] D) Gradient(double[] uBar)
    {
        QpSolver solver = Solve().Solver;
        double[] qBar = new double[Q.Length], dBar = new double[D.Length], active = solver.Differentiate(uBar, qBar).ToArray();
        double[][] cBar = [.. C.Select(row => new double[row.Length])];
        for (int i = 0; i < active.Length; i++)
        {
            if (solver.Active.Rows[i] is var row && row < D.Length)
            {
                (dBar[row], double multiplier) = (active[i], solver.Active.Multipliers[i]);
                cBar[row] = [.. qBar.Select((slope, j) => (multiplier * slope) - (dBar[row] * solver.U[j]))];
            }
        }

        return (qBar, cBar, dBar);
    }

    public double SquaredViolation(double[] u) => C.Select((row, i) => Math.Pow(Math.Max(0, Dot(row, u) - D[i]), 2)).Sum();

    /// <summary>Tries every set of rows as equalities, and keeps the best feasible point; null if there is none.</summary>
    public double[] BruteForce()
    {
        double[][] unit = Identity(Q.Length);
        (double[] Row, double Bound)[] rows =
        [
            .. C.Zip(D).Concat(unit.Zip(Upper)).Concat(unit.Select(row => row.Select(value => -value).ToArray()).Zip(Lower.Select(value => -value)))
                .Where(row => double.IsFinite(row.Second)),
        ];
        return Enumerable.Range(0, 1 << rows.Length).Where(set => int.PopCount(set) <= Q.Length)
            .Select(set => WithEqualities([.. rows.Where((_, i) => (set >> i & 1) == 1)]))
            .Where(u => u is not null && rows.All(row => Dot(row.Row, u) <= row.Bound + 1e-9))
            .MinBy(u => (Dot(u, [.. R.Select(row => Dot(row, u))]) / 2) + Dot(Q, u));
    }

    /// <summary>The least sum of squared violations within the limits. Tries every set of rows as the broken ones.</summary>
    public double LeastViolation()
    {
        double[][] unit = Identity(Q.Length);
        return Enumerable.Range(1, (1 << D.Length) - 1).Select(set =>
        {
            int[] rows = [.. Enumerable.Range(0, D.Length).Where(i => (set >> i & 1) == 1)];
            double[][] normal =
                [.. unit.Select((row, a) => row.Select((one, b) => (1e-9 * one) + rows.Sum(i => C[i][a] * C[i][b])).ToArray())];
            int[] others = [.. Enumerable.Range(0, D.Length).Except(rows)];
            return (this with
            {
                R = normal,
                Q = [.. Q.Select((_, a) => -rows.Sum(i => C[i][a] * D[i]))],
                C = [.. others.Select(i => C[i])],
                D = [.. others.Select(i => D[i])],
            }).BruteForce();
        }).Where(u => u is not null).Min(SquaredViolation);
    }

    private double[] WithEqualities((double[] Row, double Bound)[] rows)
    {
        double[][] system =
        [
            .. R.Select(double[] (row, i) => [.. row, .. rows.Select(active => active.Row[i]), -Q[i]]),
            .. rows.Select(double[] (active) => [.. active.Row, .. new double[rows.Length], active.Bound]),
        ];
        for (int k = 0; k < system.Length; k++)
        {
            int best = Enumerable.Range(k, system.Length - k).MaxBy(i => Math.Abs(system[i][k]));
            (system[k], system[best]) = (system[best], system[k]);
            double[] pivot = system[k];
            if (Math.Abs(pivot[k]) < 1e-11)
            {
                return null;
            }

            system = [.. system.Select((row, i) => row.Select((value, j) => i == k ? value / pivot[k] : value - (row[k] * pivot[j] / pivot[k])).ToArray())];
        }

        return [.. system.Take(Q.Length).Select(row => row[^1])];
    }
}
