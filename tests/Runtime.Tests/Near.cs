namespace SafeFbsde.Runtime.Tests;

internal static class Near
{
    /// <summary>Every entry agrees to a share of the largest expected one, or of 1 if that is greater.</summary>
    public static void Equal(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance)
    {
        (double[] wanted, double[] got) = ([.. expected], [.. actual]);
        Assert.Equal(wanted.Length, got.Length);
        double allowed = tolerance * wanted.Select(Math.Abs).Append(1).Max();
        Assert.True(
            wanted.Zip(got).All(pair => Math.Abs(pair.First - pair.Second) <= allowed),
            $"Expected [{string.Join(", ", wanted.Take(12))}] but got [{string.Join(", ", got.Take(12))}].");
    }

    public static void Relative(double expected, double actual, double share) => Assert.Equal(expected, actual, share * Math.Abs(expected));
}
