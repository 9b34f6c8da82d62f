using System.Numerics;
using System.Runtime.CompilerServices;

namespace SafeFbsde;

/// <summary>Short names for work on one trajectory a lane. A mask has all bits set in the lanes that it selects.</summary>
internal static class Lanes
{
    public static int Count => Vector<float>.Count;

    /// <summary>The mask of the first <paramref name="count"/> lanes.</summary>
    public static Vector<int> First(int count) => Vector.LessThan(Vector<int>.Indices, new Vector<int>(count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Any(this Vector<int> mask) => mask != Vector<int>.Zero;

    /// <summary>The value in the selected lanes and zero in the others, even where it is NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Where(this Vector<float> value, Vector<int> mask) => value & Vector.AsVectorSingle(mask);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> IsFinite(this Vector<float> value) => value.IsBelow(float.PositiveInfinity);

    /// <summary>The lanes whose magnitude is below the bound; never those that hold NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> IsBelow(this Vector<float> value, float bound) => Vector.LessThan(Vector.Abs(value), new Vector<float>(bound));

    /// <summary>One lane, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref float Lane(this ref Vector<float> value, int lane) =>
        ref Unsafe.Add(ref Unsafe.As<Vector<float>, float>(ref value), lane & (Vector<float>.Count - 1));

    /// <summary>Reads one trajectory's entries out of a vector quantity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CopyLaneTo(this Span<Vector<float>> source, int lane, Span<double> target)
    {
        for (int i = 0; i < source.Length; i++)
        {
            target[i] = source[i].Lane(lane);
        }
    }

    /// <summary>For a few vectors a loop is quicker than the call that <see cref="Span{T}.CopyTo"/> makes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CopyLanesTo(this Span<Vector<float>> source, Span<Vector<float>> target)
    {
        for (int i = 0; i < source.Length; i++)
        {
            target[i] = source[i];
        }
    }
}
