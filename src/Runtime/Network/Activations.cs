using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>The networks' elementwise functions.</summary>
internal static unsafe class Activations<T>
    where T : struct, ISimd<T>
{
    private const float Log2E = 1.44269504f;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Sigmoid(T x)
    {
        (T power, T fraction) = Exp2(x * T.Of(-Log2E));
        return T.Of(1) / T.MultiplyAdd(power, fraction, power + T.Of(1));
    }

    /// <summary>(e^2x - 1)/(e^2x + 1), with the subtraction done first so that small x keeps its digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Tanh(T x)
    {
        (T power, T fraction) = Exp2(x * T.Of(2 * Log2E));
        T lessOne = T.MultiplyAdd(power, fraction, power - T.Of(1));
        return lessOne / (lessOne + T.Of(2));
    }

    /// <summary>Replaces each value by its tanh.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Tanh(Matrix values, int rows, int width)
    {
        for (int row = 0; row < rows; row++)
        {
            for (float* value = values.Row(row), end = value + width; value < end; value += T.Count)
            {
                T.Store(Tanh(T.Load(value)), value);
            }
        }
    }

    /// <summary>Replaces the adjoint of y = tanh(z) by that of z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void TanhAdjoint(Matrix y, Matrix bar, int rows, int width)
    {
        for (int row = 0; row < rows; row++)
        {
            for (int j = 0; j < width; j += T.Count)
            {
                T value = T.Load(y.Row(row) + j);
                T.Store(T.Load(bar.Row(row) + j) * (T.Of(1) - (value * value)), bar.Row(row) + j);
            }
        }
    }

    /// <summary>2^x = power (1 + fraction), to 1e-7.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (T Power, T Fraction) Exp2(T x)
    {
        // Adding 1.5 × 2^23 rounds to a whole number, and leaves it in the low bits with the exponent's bias of 127.
        T rounder = T.Of(12583039f);
        x = T.Clamp(x, T.Of(-30), T.Of(30));
        T shifted = x + rounder, r = x - (shifted - rounder);
        T series = T.MultiplyAdd(r, T.Of(0.00132647267f), T.Of(0.00967151247f));
        series = T.MultiplyAdd(series, r, T.Of(0.0555073374f));
        series = T.MultiplyAdd(series, r, T.Of(0.240222421f));
        series = T.MultiplyAdd(series, r, T.Of(0.693146978f));
        return (T.LowBitsAsExponent(shifted), series * r);
    }
}
