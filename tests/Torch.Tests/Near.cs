namespace SafeFbsde.Torch.Tests;

internal static class Near
{
    /// <summary>Asserts agreement to a tolerance relative to 1 + the largest expected entry. NaN fails.</summary>
    public static void Equal(double[] expected, double[] actual, double tolerance = 1e-12, Func<string> context = null)
    {
        Assert.Equal(expected.Length, actual.Length);
        var allowed = tolerance * (1 + expected.Select(Math.Abs).DefaultIfEmpty().Max());
        if (!expected.Zip(actual).All(pair => Math.Abs(pair.First - pair.Second) <= allowed))
        {
            Assert.Fail($"Expected {Sample.Show(expected)}, got {Sample.Show(actual)}. {context?.Invoke()}");
        }
    }
}
