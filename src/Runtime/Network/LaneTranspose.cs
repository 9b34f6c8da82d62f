using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using SafeFbsde.Numerics;

namespace SafeFbsde.Network;

/// <summary>
/// Moves values between the generated code's layout, a lane a trajectory, and the network's, a row a trajectory.
/// It works in squares of as many entries as there are lanes, so a buffer's length must be a multiple of that.
/// A buffer of doubles is one trajectory.
/// </summary>
internal static unsafe class LaneTranspose
{
    /// <summary>A buffer for at least <paramref name="count"/> entries.</summary>
    public static T[] Buffer<T>(int count) => new T[typeof(T) == typeof(double) ? count : (count + Lanes.Count - 1) / Lanes.Count * Lanes.Count];

    /// <summary>A buffer for a network's inputs, and after them the constant that carries its bias.</summary>
    public static T[] Inputs<T>(int count)
        where T : unmanaged
    {
        T[] inputs = Buffer<T>(count + 1);
        inputs[count] = Arithmetic.Of<T>(1.0);
        return inputs;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToRows<T>(T[] lanes, Matrix rows)
        where T : unmanaged
    {
        fixed (T* first = lanes)
        {
            for (int i = 0; i < lanes.Length && typeof(T) == typeof(double); i++)
            {
                rows[0, i] = (float)((double*)first)[i];
            }

            for (int i = 0; i < lanes.Length && typeof(T) != typeof(double); i += Lanes.Count)
            {
                Square(new Matrix((float*)(first + i), Lanes.Count), rows.From(0, i));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToLanes<T>(Matrix rows, T[] lanes)
        where T : unmanaged
    {
        fixed (T* first = lanes)
        {
            for (int i = 0; i < lanes.Length && typeof(T) == typeof(double); i++)
            {
                ((double*)first)[i] = rows[0, i];
            }

            for (int i = 0; i < lanes.Length && typeof(T) != typeof(double); i += Lanes.Count)
            {
                Square(rows.From(0, i), new Matrix((float*)(first + i), Lanes.Count));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Square(Matrix source, Matrix target)
    {
        if (Avx.IsSupported && Lanes.Count >= 8)
        {
            for (int row = 0; row < Lanes.Count; row += 8)
            {
                for (int column = 0; column < Lanes.Count; column += 4)
                {
                    EightByFour(source.From(row, column), target.From(column, row));
                }
            }

            return;
        }

        for (int row = 0; row < Lanes.Count; row++)
        {
            for (int column = 0; column < Lanes.Count; column++)
            {
                target[column, row] = source[row, column];
            }
        }
    }

    /// <summary>Rows i and i + 4 share a register, so two 4 by 4 transposes run side by side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void EightByFour(Matrix source, Matrix target)
    {
        Vector256<float> a = Pair(source, 0), b = Pair(source, 1), c = Pair(source, 2), d = Pair(source, 3);
        Vector256<float> acLow = Avx.UnpackLow(a, c), acHigh = Avx.UnpackHigh(a, c);
        Vector256<float> bdLow = Avx.UnpackLow(b, d), bdHigh = Avx.UnpackHigh(b, d);
        Avx.Store(target.Row(0), Avx.UnpackLow(acLow, bdLow));
        Avx.Store(target.Row(1), Avx.UnpackHigh(acLow, bdLow));
        Avx.Store(target.Row(2), Avx.UnpackLow(acHigh, bdHigh));
        Avx.Store(target.Row(3), Avx.UnpackHigh(acHigh, bdHigh));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Pair(Matrix source, int row) =>
        Vector256.Create(Vector128.Load(source.Row(row)), Vector128.Load(source.Row(row + 4)));
}
