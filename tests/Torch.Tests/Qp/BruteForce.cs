using System.Numerics;

namespace SafeFbsde.Torch.Tests;

/// <summary>
/// Tries every set of violated rows and of controls at a bound, in exact integer arithmetic, on the objective plus 2^300
/// times the squared violations. That is the layer's definition, feasible or not, to far below double's rounding.
/// </summary>
internal static class BruteForce
{
    private const int Fraction = 120;
    private const int Penalty = 300 - Fraction;

    /// <summary>The control, and each row's violation: exactly 0 where the limit has none.</summary>
    public static (double[] U, double[] Violations) Solve(Problems problems, Sample sample)
    {
        var (n, rows) = (sample.Q.Length, sample.D.Length);
        var c = sample.C.Select(Exact).ToArray();
        var d = Exact(sample.D);
        for (var set = 0; set < 1 << rows; set++)
        {
            // The gradient is h u + g.
            var (h, g) = (problems.R.Select(Exact).ToArray(), Exact(sample.Q));
            foreach (var row in Enumerable.Range(0, rows).Where(row => Contains(set, row)))
            {
                for (var i = 0; i < n; i++)
                {
                    g[i] -= (c[row][i] * d[row]) << Penalty;
                    h[i] = [.. h[i].Select((entry, j) => entry + ((c[row][i] * c[row][j]) << Penalty))];
                }
            }

            foreach (var sides in Sides(problems, n))
            {
                if (Minimise(problems, h, g, sides) is not var (top, bottom))
                {
                    continue;
                }

                var excess = c.Select((row, i) => Dot(row, top) - (d[i] * bottom)).ToArray();
                if (excess.Select((value, row) => Contains(set, row) ? value >= 0 : value <= 0).All(fits => fits))
                {
                    return (
                        [.. top.Select(value => Ratio(value, bottom))],
                        [.. excess.Select(value => Math.Max(0, Ratio(value, bottom << Fraction)))]);
                }
            }
        }

        throw new InvalidOperationException("A strictly convex problem has an optimum.");
    }

    /// <summary>u = top/bottom with the given controls at their bounds, or null if that is not the optimum in the box.</summary>
    private static (BigInteger[] Top, BigInteger Bottom)? Minimise(Problems problems, BigInteger[][] h, BigInteger[] g, int[] sides)
    {
        var matrix = h.Select((row, i) => sides[i] == 0 ? row : Exact(Problems.Identity(g.Length)[i])).ToArray();
        var right = g.Select((value, i) => sides[i] == 0 ? -value : Exact(Bound(problems, i, sides[i]))).ToArray();
        var bottom = Determinant(matrix);
        var top = right.Select((_, k) =>
            Determinant([.. matrix.Select((row, i) => row.Select((entry, j) => j == k ? right[i] : entry).ToArray())])).ToArray();

        bool Inside(int i, int side) => !double.IsFinite(Bound(problems, i, side))
            || side * ((top[i] << Fraction) - (Exact(Bound(problems, i, side)) * bottom)) <= 0;

        return Enumerable.Range(0, g.Length)
            .All(i => Inside(i, -1) && Inside(i, 1) && sides[i] * (Dot(h[i], top) + (g[i] * bottom)) <= 0)
            ? (top, bottom)
            : null;
    }

    private static IEnumerable<int[]> Sides(Problems problems, int n) => n == 0
        ? [[]]
        : from first in Sides(problems, n - 1)
          from side in new[] { 0, -1, 1 }
          where side == 0 || double.IsFinite(Bound(problems, n - 1, side))
          select first.Append(side).ToArray();

    private static double Bound(Problems problems, int i, int side) =>
        (side < 0 ? problems.Lower : problems.Upper)?[i] ?? side * double.PositiveInfinity;

    private static BigInteger Determinant(BigInteger[][] matrix) => matrix.Length == 1
        ? matrix[0][0]
        : Dot(matrix[0], [.. matrix[0].Select((_, j) => (j % 2 == 0 ? 1 : -1)
            * Determinant([.. matrix.Skip(1).Select(row => row.Where((_, k) => k != j).ToArray())]))]);

    private static bool Contains(int set, int row) => ((set >> row) & 1) == 1;

    private static BigInteger Dot(BigInteger[] a, BigInteger[] b) => a.Zip(b, BigInteger.Multiply).Aggregate(BigInteger.Add);

    private static BigInteger Exact(double value) => new(Math.ScaleB(value, Fraction));

    private static BigInteger[] Exact(double[] values) => [.. values.Select(Exact)];

    private static double Ratio(BigInteger top, BigInteger bottom) => Math.ScaleB((double)((top << 150) / bottom), -150);
}
