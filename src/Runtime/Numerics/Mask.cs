using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.Unsafe;

namespace SafeFbsde.Numerics;

/// <summary>A condition on either number type of <see cref="Arithmetic"/>: all bits are set where it holds.</summary>
internal readonly struct Mask<T>(T bits)
    where T : unmanaged
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly T _bits = bits;

    public static Mask<T> All => ~default(Mask<T>);

    public bool Any
    {
        [MethodImpl(Inline)]
        get => typeof(T) == typeof(double) ? Scalar != 0 : Lanes != Vector<int>.Zero;
    }

    /// <summary>Only of lanes.</summary>
    public Vector<int> Lanes
    {
        [MethodImpl(Inline)]
        get => BitCast<T, Vector<int>>(_bits);
    }

    private long Scalar
    {
        [MethodImpl(Inline)]
        get => BitCast<T, long>(_bits);
    }

    [MethodImpl(Inline)]
    public static Mask<T> operator &(Mask<T> a, Mask<T> b) => typeof(T) == typeof(double) ? Of(a.Scalar & b.Scalar) : Of(a.Lanes & b.Lanes);

    [MethodImpl(Inline)]
    public static Mask<T> operator |(Mask<T> a, Mask<T> b) => typeof(T) == typeof(double) ? Of(a.Scalar | b.Scalar) : Of(a.Lanes | b.Lanes);

    [MethodImpl(Inline)]
    public static Mask<T> operator ~(Mask<T> a) => typeof(T) == typeof(double) ? Of(~a.Scalar) : Of(~a.Lanes);

    [MethodImpl(Inline)]
    public static Mask<T> Of(Vector<int> lanes) => new(BitCast<Vector<int>, T>(lanes));

    /// <summary>Never holds where either is NaN.</summary>
    [MethodImpl(Inline)]
    public static Mask<T> Less(T a, T b) => typeof(T) == typeof(double)
        ? Of(BitCast<T, double>(a) < BitCast<T, double>(b) ? -1L : 0)
        : Of(Vector.LessThan(BitCast<T, Vector<float>>(a), BitCast<T, Vector<float>>(b)));

    [MethodImpl(Inline)]
    public T Select(T where, T elsewhere) => typeof(T) == typeof(double)
        ? Scalar != 0 ? where : elsewhere
        : BitCast<Vector<float>, T>(
            Vector.ConditionalSelect(Lanes, BitCast<T, Vector<float>>(where), BitCast<T, Vector<float>>(elsewhere)));

    /// <summary>Copies the values where the condition holds.</summary>
    [MethodImpl(Inline)]
    public void Copy(ReadOnlySpan<T> source, Span<T> target)
    {
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = Select(source[i], target[i]);
        }
    }

    [MethodImpl(Inline)]
    private static Mask<T> Of(long scalar) => new(BitCast<long, T>(scalar));
}
