namespace SafeFbsde.Torch.Tests;

internal static class RandomProblems
{
    /// <summary>Real entries in general position, so that the solution is differentiable.</summary>
    public static Problems Generic(int seed, int n, int rows, int count, bool bounded)
    {
        var random = new Random(seed);
        return Draw(random, n, rows, count, bounded, () => (4 * random.NextDouble()) - 2);
    }

    /// <summary>Small integers, so that rows are often zero, repeated, opposed or through one vertex.</summary>
    public static Problems Degenerate(int seed, int n, int rows, int count, bool bounded)
    {
        var random = new Random(seed);
        var problems = Draw(random, n, rows, count, bounded, () => random.Next(-2, 3));
        foreach (var sample in problems.Samples.Where(_ => rows > 1 && random.Next(2) == 0))
        {
            var factor = random.Next(-2, 3);
            sample.C[0] = [.. sample.C[1].Select(entry => factor * entry)];
            sample.D[0] = (factor * sample.D[1]) + random.Next(-1, 2);
        }

        return problems;
    }

    /// <summary>The same constraints, each row multiplied by a power of two up to 2^octaves either way.</summary>
    public static Problems Rescaled(this Problems problems, int seed, int octaves)
    {
        var random = new Random(seed);
        Sample Rescale(Sample sample)
        {
            var scales = sample.D.Select(_ => Math.ScaleB(1, random.Next(-octaves, octaves + 1))).ToArray();
            return new(
                sample.Q,
                [.. sample.C.Select((row, i) => row.Select(entry => entry * scales[i]).ToArray())],
                [.. sample.D.Select((entry, i) => entry * scales[i])]);
        }

        return problems with { Samples = [.. problems.Samples.Select(Rescale)] };
    }

    private static Problems Draw(Random random, int n, int rows, int count, bool bounded, Func<double> next)
    {
        double[] Vector(int length) => [.. Enumerable.Range(0, length).Select(_ => next())];
        double[][] Matrix(int height) => [.. Enumerable.Range(0, height).Select(_ => Vector(n))];
        double[] Bound(int side) =>
            bounded ? [.. Vector(n).Select(x => side * (random.Next(4) == 0 ? double.PositiveInfinity : Math.Abs(x)))] : null;

        var root = Matrix(n);
        double[][] r =
            [.. root.Select((a, i) => root.Select((b, j) => a.Zip(b, (x, y) => x * y).Sum() + (i == j ? 1 : 0)).ToArray())];
        Sample[] samples =
            [.. Enumerable.Range(0, count).Select(_ => new Sample([.. Vector(n).Select(x => 3 * x)], Matrix(rows), Vector(rows)))];
        return new(r, samples, Bound(-1), Bound(1));
    }
}
