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
}
