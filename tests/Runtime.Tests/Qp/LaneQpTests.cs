using System.Numerics;
using SafeFbsde.Qp;

namespace SafeFbsde.Runtime.Tests.Qp;

public class LaneQpTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void EveryLaneAgreesWithBruteForceWhateverWasActiveBefore(bool whole)
    {
        var random = new Random(3);
        for (int trial = 0; trial < 60; trial++)
        {
            var shape = DenseQp.Random(random, random.Next(1, 4), random.Next(1, 5), whole, bounded: trial % 2 == 0);
            var batch = new LaneBatch(shape);
            for (int step = 0; step < 3; step++)
            {
                DenseQp[] lanes = Like(shape, random, whole);
                int before = batch.Conflicts, infeasible = 0;
                foreach ((int lane, double[] u) in batch.Solve(lanes).Index())
                {
                    double[] best = lanes[lane].BruteForce();
                    infeasible += best is null ? 1 : 0;
                    Assert.Equal(best is null, batch.Qp.Infeasible[lane] != 0);
                    if (best is not null)
                    {
                        Near.Equal(best, u, 1e-4);
                        continue;
                    }

                    Near.Equal([lanes[lane].LeastViolation()], [lanes[lane].SquaredViolation(u)], 1e-4);
                    Assert.All(u.Index(), entry => Assert.InRange(entry.Item, shape.Lower[entry.Index], shape.Upper[entry.Index]));
                }

                Assert.Equal(infeasible, batch.Conflicts - before);
            }
        }
    }

    [Theory]
    [InlineData(-1e3)]
    [InlineData(-1e6)]
    [InlineData(-3e6)]
    [InlineData(1e6)]
    public void TheRoundingOfALargeFreeControlHidesNoConflict(double q)
    {
        foreach ((double upper, double lower) in new[] { (1.04, 1.05), (1.05, 1.06), (1.05, 1.04) })
        {
            var qp = new DenseQp([[1]], [q], [[1], [-1]], [upper, -lower]);
            var batch = new LaneBatch(qp);
            Near.Equal([upper < lower ? (upper + lower) / 2 : q < 0 ? upper : lower], batch.Solve(qp)[0], 5e-3);
            Assert.Equal(upper < lower, batch.Qp.Infeasible[0] != 0);
        }
    }

    [Fact]
    public void GradientsAgreeWithDifferencesOfBruteForce()
    {
        const double Nudge = 1e-6;
        var random = new Random(7);
        int compared = 0;
        for (int trial = 0; trial < 100; trial++)
        {
            var qp = DenseQp.Random(random, random.Next(1, 4), random.Next(1, 5), whole: false, bounded: trial % 2 == 0);
            double[] uBar = [.. qp.Q.Select(_ => random.NextDouble())];
            if (qp.BruteForce() is not { } best)
            {
                continue;
            }

            double Slope(double[] values, int i)
            {
                double kept = values[i];
                values[i] += Nudge;
                double change = DenseQp.Dot(uBar, qp.BruteForce()) - DenseQp.Dot(uBar, best);
                values[i] = kept;
                return change / Nudge;
            }

            var batch = new LaneBatch(qp);
            batch.Solve(qp);
            var quick = batch.Gradient(0, uBar);
            double[][] inputs = [qp.Q, .. qp.C, qp.D];
            double[] slopes = [.. inputs.SelectMany(values => Enumerable.Range(0, values.Length).Select(i => Slope(values, i)))];
            Near.Equal(slopes, [.. quick.Q, .. quick.C, .. quick.D], 2e-3);
            compared++;
        }

        Assert.InRange(compared, 50, 100);
    }

    /// <summary>This covers lanes in conflict too, and checks that the two adjoints are one.</summary>
    [Fact]
    public void GradientsAgreeWithTheExactSolver()
    {
        var random = new Random(4);
        for (int trial = 0; trial < 100; trial++)
        {
            var shape = DenseQp.Random(random, random.Next(1, 4), random.Next(1, 5), whole: false, bounded: trial % 2 == 0);
            (var batch, DenseQp[] lanes) = (new LaneBatch(shape), Like(shape, random, whole: false));
            batch.Solve(lanes);
            double[] uBar = [.. shape.Q.Select(_ => random.NextDouble())];
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                var (exact, quick) = (lanes[lane].Gradient(uBar), batch.Gradient(lane, uBar));
                Near.Equal([.. exact.Q, .. exact.C.SelectMany(row => row), .. exact.D], [.. quick.Q, .. quick.C, .. quick.D], 2e-3);
            }
        }
    }

    [Fact]
    public void NoLaneAffectsAnotherInAnyBit()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 300; trial++)
        {
            var first = DenseQp.Random(random, 3, 5, whole: false, bounded: trial % 2 == 0);
            DenseQp[] others = Like(first, random, whole: trial % 3 == 0)[1..];
            others[0].C[0][0] = double.NaN;
            others[1].Q[0] = 1e30;
            (LaneBatch alone, LaneBatch together) = (new(first), new(first));
            Assert.Equal(alone.Solve(first)[0], together.Solve([first, .. others])[0]);
            Assert.Equal(alone.Gradient(0, [1, 2, 3]).Q, together.Gradient(0, [1, 2, 3]).Q);
        }
    }

    [Fact]
    public void ALargeSparseProblemReachesTheOptimumThatWasPlantedInIt()
    {
        const int Size = 200;
        var random = new Random(6);
        int[][] columns = [.. Enumerable.Range(0, Size).Select(row => new[] { row, (row + 1) % Size, (row + random.Next(2, Size)) % Size })];
        double[] open = [.. columns.Select(_ => double.PositiveInfinity)];
        var qp = new LaneQp(new QpStructure([.. DenseQp.Identity(Size).SelectMany(row => row)], [.. open.Select(bound => -bound)], open, columns));
        Vector<float> Draw(Func<float> value) => new([.. Enumerable.Range(0, Lanes.Count).Select(_ => value())]);
        Vector<float>[] best = [.. columns.Select(_ => Draw(random.NextSingle))], u = new Vector<float>[Size];
        Vector<float>[] multipliers = [.. columns.Select(_ => Draw(() => random.Next(3) * (1 + random.NextSingle())))];

        // The KKT conditions hold by construction: u + q + C'λ = 0, with slack only where λ is zero.
        best.Select(value => -value).ToArray().CopyTo(qp.Q, 0);
        for (int entry = 0; entry < 3 * Size; entry++)
        {
            (int row, int place) = Math.DivRem(entry, 3);
            qp.Rows.C[entry] = Draw(() => (place == 0 ? 2 : -0.5f) + random.NextSingle());
            qp.Q[columns[row][place]] -= multipliers[row] * qp.Rows.C[entry];
            qp.Rows.D[row] += (qp.Rows.C[entry] * best[columns[row][place]]) + Vector<float>.One.Where(Vector.Equals(multipliers[row], default));
        }

        qp.Solve(Vector<int>.AllBitsSet, u, conflicts: null);
        static double[] Flat(Vector<float>[] values) => [.. values.SelectMany(value => Enumerable.Range(0, Lanes.Count).Select(lane => (double)value[lane]))];
        Near.Equal(Flat(best), Flat(u), 1e-4);
        Near.Equal(Flat(multipliers), Flat(qp.Multipliers), 1e-4);
    }

    private static DenseQp[] Like(DenseQp shape, Random random, bool whole) =>
    [
        .. Enumerable.Range(0, Lanes.Count).Select(_ => DenseQp.Random(random, shape.Q.Length, shape.D.Length, whole, bounded: false) with
        {
            R = shape.R, Lower = shape.Lower, Upper = shape.Upper,
        }),
    ];
}
