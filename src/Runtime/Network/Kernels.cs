using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SafeFbsde.Network;

/// <summary>The network's kernels on the widest registers of this processor. The choice is made when they are compiled.</summary>
internal static class Kernels
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>The floats in one register.</summary>
    public static int Width => Vector512.IsHardwareAccelerated ? WideSimd.Count : NativeSimd.Count;

    /// <summary>Rounds up to a whole number of registers.</summary>
    public static int Pad(int count) => (count + Width - 1) / Width * Width;

    /// <inheritdoc cref="Gemm{T}.Multiply"/>
    [MethodImpl(Inline)]
    public static void Multiply(Matrix a, Matrix b, Matrix c, int rows, int depth, int width)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            Gemm<WideSimd>.Multiply(a, b, c, rows, depth, width);
        }
        else
        {
            Gemm<NativeSimd>.Multiply(a, b, c, rows, depth, width);
        }
    }

    /// <inheritdoc cref="Gemm{T}.AddTransposed"/>
    [MethodImpl(Inline)]
    public static void AddTransposed(Matrix a, Matrix b, Matrix c, int rows, int depth, int width)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            Gemm<WideSimd>.AddTransposed(a, b, c, rows, depth, width);
        }
        else
        {
            Gemm<NativeSimd>.AddTransposed(a, b, c, rows, depth, width);
        }
    }

    /// <inheritdoc cref="LstmCell{T}.Forward"/>
    [MethodImpl(Inline)]
    public static void CellForward(Matrix gates, Matrix previousCell, Matrix cell, Matrix h, Matrix hCopy, int rows, int width)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            LstmCell<WideSimd>.Forward(gates, previousCell, cell, h, hCopy, rows, width);
        }
        else
        {
            LstmCell<NativeSimd>.Forward(gates, previousCell, cell, h, hCopy, rows, width);
        }
    }

    /// <inheritdoc cref="LstmCell{T}.Backward"/>
    [MethodImpl(Inline)]
    public static void CellBackward(
        Matrix gates, Matrix previousCell, Matrix cell, Matrix above, Matrix next, Matrix cellBar, int rows, int width)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            LstmCell<WideSimd>.Backward(gates, previousCell, cell, above, next, cellBar, rows, width);
        }
        else
        {
            LstmCell<NativeSimd>.Backward(gates, previousCell, cell, above, next, cellBar, rows, width);
        }
    }

    /// <inheritdoc cref="Activations{T}.Tanh(Matrix, int, int)"/>
    [MethodImpl(Inline)]
    public static void Tanh(Matrix values, int rows, int width)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            Activations<WideSimd>.Tanh(values, rows, width);
        }
        else
        {
            Activations<NativeSimd>.Tanh(values, rows, width);
        }
    }

    /// <inheritdoc cref="Activations{T}.TanhAdjoint"/>
    [MethodImpl(Inline)]
    public static void TanhAdjoint(Matrix y, Matrix bar, int rows, int width)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            Activations<WideSimd>.TanhAdjoint(y, bar, rows, width);
        }
        else
        {
            Activations<NativeSimd>.TanhAdjoint(y, bar, rows, width);
        }
    }

    /// <summary>target += source.</summary>
    [MethodImpl(Inline)]
    public static unsafe void Add(Matrix source, Matrix target, int rows, int width)
    {
        for (int row = 0; row < rows; row++)
        {
            for (int j = 0; j < width; j += NativeSimd.Count)
            {
                NativeSimd.Store(NativeSimd.Load(source.Row(row) + j) + NativeSimd.Load(target.Row(row) + j), target.Row(row) + j);
            }
        }
    }
}
