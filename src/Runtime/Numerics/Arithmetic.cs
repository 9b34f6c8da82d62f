using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.Unsafe;

namespace SafeFbsde.Numerics;

/// <summary>
/// Arithmetic on the two number types of generated code, <see cref="double"/> and one float a lane, so that an algorithm is
/// written once for both. The JIT compiler removes the tests of type.
/// </summary>
internal static class Arithmetic
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    extension<T>(T)
        where T : unmanaged
    {
        [MethodImpl(Inline)]
        public static T operator +(T a, T b) => typeof(T) == typeof(double)
            ? BitCast<double, T>(BitCast<T, double>(a) + BitCast<T, double>(b))
            : BitCast<Vector<float>, T>(BitCast<T, Vector<float>>(a) + BitCast<T, Vector<float>>(b));

        [MethodImpl(Inline)]
        public static T operator -(T a, T b) => typeof(T) == typeof(double)
            ? BitCast<double, T>(BitCast<T, double>(a) - BitCast<T, double>(b))
            : BitCast<Vector<float>, T>(BitCast<T, Vector<float>>(a) - BitCast<T, Vector<float>>(b));

        [MethodImpl(Inline)]
        public static T operator *(T a, T b) => typeof(T) == typeof(double)
            ? BitCast<double, T>(BitCast<T, double>(a) * BitCast<T, double>(b))
            : BitCast<Vector<float>, T>(BitCast<T, Vector<float>>(a) * BitCast<T, Vector<float>>(b));
    }

    [MethodImpl(Inline)]
    public static T Of<T>(double value)
        where T : unmanaged => typeof(T) == typeof(double) ? BitCast<double, T>(value) : BitCast<Vector<float>, T>(new((float)value));

    [MethodImpl(Inline)]
    public static T Of<T>(float value)
        where T : unmanaged => typeof(T) == typeof(double) ? BitCast<double, T>(value) : BitCast<Vector<float>, T>(new(value));

    [MethodImpl(Inline)]
    public static T Clamp<T>(T value, double lower, double upper)
        where T : unmanaged => typeof(T) == typeof(double)
            ? BitCast<double, T>(Math.Min(Math.Max(BitCast<T, double>(value), lower), upper))
            : BitCast<Vector<float>, T>(Vector.ClampNative(BitCast<T, Vector<float>>(value), new((float)lower), new((float)upper)));

    /// <summary>y += x.</summary>
    [MethodImpl(Inline)]
    public static void Add<T>(ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged
    {
        for (int i = 0; i < y.Length; i++)
        {
            y[i] += x[i];
        }
    }

    /// <summary>y += A x, where A is stored row after row.</summary>
    [MethodImpl(Inline)]
    public static void AddProduct<T>(ReadOnlySpan<float> a, ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged
    {
        for (int i = 0; i < y.Length; i++)
        {
            ReadOnlySpan<float> row = a.Slice(i * x.Length, x.Length);
            T sum = default;
            for (int j = 0; j < x.Length; j++)
            {
                sum += Of<T>(row[j]) * x[j];
            }

            y[i] += sum;
        }
    }

    /// <summary>y += A' x, where A is stored row after row.</summary>
    [MethodImpl(Inline)]
    public static void AddTransposedProduct<T>(ReadOnlySpan<float> a, ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged
    {
        for (int i = 0; i < x.Length; i++)
        {
            ReadOnlySpan<float> row = a.Slice(i * y.Length, y.Length);
            T factor = x[i];
            for (int j = 0; j < y.Length; j++)
            {
                y[j] += Of<T>(row[j]) * factor;
            }
        }
    }

    /// <summary>For a few values a loop is quicker than the call that <see cref="Span{T}.Clear"/> makes.</summary>
    [MethodImpl(Inline)]
    public static void Zero<T>(Span<T> values)
        where T : unmanaged
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = default;
        }
    }
}
