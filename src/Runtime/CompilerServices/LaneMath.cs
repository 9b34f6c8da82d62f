using System.ComponentModel;
using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Numerics.Vector;

namespace SafeFbsde.CompilerServices;

/// <summary>The functions of the model language that <see cref="Vector"/> lacks or computes slowly. For generated code.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class LaneMath
{
    /// <summary>The sine of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Sin(Vector<float> x) => Wave(x, 0);

    /// <summary>The cosine of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Cos(Vector<float> x) => Wave(x, 1);

    /// <summary>The tangent of each lane.</summary>
    public static Vector<float> Tan(Vector<float> x) => Sin(x) / Cos(x);

    /// <summary>The arcsine of each lane.</summary>
    public static Vector<float> Asin(Vector<float> x) => Map(x, x, static (a, _) => MathF.Asin(a));

    /// <summary>The arccosine of each lane.</summary>
    public static Vector<float> Acos(Vector<float> x) => Map(x, x, static (a, _) => MathF.Acos(a));

    /// <summary>The arctangent of each lane.</summary>
    public static Vector<float> Atan(Vector<float> x) => Map(x, x, static (a, _) => MathF.Atan(a));

    /// <summary>The angle of the point (x, y) in each lane.</summary>
    public static Vector<float> Atan2(Vector<float> y, Vector<float> x) => Map(y, x, static (a, b) => MathF.Atan2(a, b));

    /// <summary>The hyperbolic sine of each lane.</summary>
    public static Vector<float> Sinh(Vector<float> x) => Map(x, x, static (a, _) => MathF.Sinh(a));

    /// <summary>The hyperbolic cosine of each lane.</summary>
    public static Vector<float> Cosh(Vector<float> x) => Map(x, x, static (a, _) => MathF.Cosh(a));

    /// <summary>The hyperbolic tangent of each lane.</summary>
    public static Vector<float> Tanh(Vector<float> x) => Map(x, x, static (a, _) => MathF.Tanh(a));

    /// <summary>Each lane to a power, negative bases with whole exponents included.</summary>
    public static Vector<float> Pow(Vector<float> x, Vector<float> y) => Map(x, y, static (a, b) => MathF.Pow(a, b));

    /// <summary>The common logarithm of each lane.</summary>
    public static Vector<float> Log10(Vector<float> x) => Log(x) * 0.434294482f;

    /// <summary>-1, 0 or 1 in each lane; NaN stays NaN.</summary>
    public static Vector<float> Sign(Vector<float> x) => ConditionalSelect(
        GreaterThan(Abs(x), Vector<float>.Zero), CopySign(Vector<float>.One, x), x);

    /// <summary>sin(x + quarterTurns pi/2), by a short polynomial about the nearest multiple of pi/2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Vector<float> Wave(Vector<float> x, int quarterTurns)
    {
        Vector<float> turns = Round(x * (2 / MathF.PI));
        Vector<float> r = FusedMultiplyAdd(turns, Create(-1.5707964f), x);
        r = MultiplyAddEstimate(turns, Create(4.371139e-08f), r);
        Vector<float> r2 = r * r;

        Vector<float> sin = MultiplyAddEstimate(r2, Create(-0.000195152838f), Create(0.00833216077f));
        sin = MultiplyAddEstimate(MultiplyAddEstimate(sin, r2, Create(-0.166666546f)), r2 * r, r);
        Vector<float> cos = MultiplyAddEstimate(r2, Create(2.44384521e-05f), Create(-0.00138873675f));
        cos = MultiplyAddEstimate(MultiplyAddEstimate(cos, r2, Create(0.0416666469f)), r2, Create(-0.5f));
        cos = MultiplyAddEstimate(cos, r2, Vector<float>.One);

        Vector<int> quadrant = ConvertToInt32Native(turns) + Create(quarterTurns);
        Vector<float> wave = ConditionalSelect(Vector.Equals(quadrant & Vector<int>.One, Vector<int>.Zero), sin, cos);
        wave ^= AsVectorSingle((quadrant & Create(2)) << 30);

        // Two floats of pi/2 no longer reduce an angle this large.
        Vector<int> far = GreaterThan(Abs(x), Create(1e5f));
        return far == Vector<int>.Zero ? wave : ConditionalSelect(far, FarWave(x, quarterTurns), wave);
    }

    private static Vector<float> FarWave(Vector<float> x, int quarterTurns) =>
        Map(x, Create((float)quarterTurns), static (a, turns) => turns == 0 ? MathF.Sin(a) : MathF.Cos(a));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Vector<float> Map(Vector<float> x, Vector<float> y, Func<float, float, float> function)
    {
        Span<float> result = stackalloc float[Vector<float>.Count];
        for (int lane = 0; lane < result.Length; lane++)
        {
            result[lane] = function(x[lane], y[lane]);
        }

        return new Vector<float>(result);
    }
}
