namespace SafeFbsde.Generator.Tests;

internal static class Near
{
    /// <summary>Within a tolerance that is absolute below 1 and relative above. NaN is near nothing.</summary>
    public static void Equal(double expected, double actual, double tolerance = 1e-12, string what = "") =>
        Assert.True(Math.Abs(expected - actual) <= tolerance * Math.Max(1, Math.Abs(expected)), $"{what}: expected {expected}, got {actual}");

    public static void Equal(IReadOnlyList<double> expected, IReadOnlyList<double> actual, double tolerance = 1e-12, string what = "")
    {
        Assert.Equal(expected.Count, actual.Count);
        for (int i = 0; i < expected.Count; i++)
        {
            Equal(expected[i], actual[i], tolerance, $"{what}[{i}]");
        }
    }
}
