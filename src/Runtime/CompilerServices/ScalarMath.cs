using System.ComponentModel;

namespace SafeFbsde.CompilerServices;

/// <summary>The functions of the model language that <see cref="Math"/> lacks. For generated code.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class ScalarMath
{
    /// <summary>-1, 0 or 1; NaN stays NaN, where <see cref="Math.Sign(double)"/> throws.</summary>
    public static double Sign(double x) => x > 0 ? 1 : x < 0 ? -1 : x;

    /// <summary>The z that a standard normal variable exceeds with the given chance; 0 for a chance of a half or more.</summary>
    public static double TailQuantile(double chance) => NormalTail.Quantile(chance);
}
