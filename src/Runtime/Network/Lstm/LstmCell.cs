using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>
/// The elementwise half of an LSTM step, a row a trajectory: c = f c_prev + i g and h = o tanh(c).
/// A row of gates holds i, f, g and o side by side, as in PyTorch.
/// </summary>
internal static unsafe class LstmCell<T>
    where T : struct, ISimd<T>
{
    /// <summary>Replaces the gates' inputs by their values, and writes c and tanh(c) side by side in <paramref name="cell"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Forward(Matrix gates, Matrix previousCell, Matrix cell, Matrix h, Matrix hCopy, int rows, int width)
    {
        // Two passes: one would be a chain of dependent steps too long for the processor to overlap.
        for (int row = 0; row < rows; row++)
        {
            float* gate = gates.Row(row), before = previousCell.Row(row), after = cell.Row(row);
            for (int j = 0; j < width; j += T.Count, gate += T.Count)
            {
                T input = Activations<T>.Sigmoid(T.Load(gate)), forget = Activations<T>.Sigmoid(T.Load(gate + width));
                T candidate = Activations<T>.Tanh(T.Load(gate + (2 * width)));
                T.Store(input, gate);
                T.Store(forget, gate + width);
                T.Store(candidate, gate + (2 * width));
                T.Store(T.MultiplyAdd(forget, T.Load(before + j), input * candidate), after + j);
            }
        }

        Output(gates.From(0, 3 * width), cell, h, hCopy, rows, width);
    }

    /// <summary>
    /// Replaces the gates' values by the adjoints of their inputs, and <paramref name="cellBar"/> by that of the cell before.
    /// The adjoint of h comes in two parts: from the layer above, and from the next step.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Backward(Matrix gates, Matrix previousCell, Matrix cell, Matrix above, Matrix next, Matrix cellBar, int rows, int width)
    {
        T one = T.Of(1);
        for (int row = 0; row < rows; row++)
        {
            float* gate = gates.Row(row), carried = cellBar.Row(row);
            for (int j = 0; j < width; j += T.Count, gate += T.Count)
            {
                T input = T.Load(gate), forget = T.Load(gate + width);
                T candidate = T.Load(gate + (2 * width)), output = T.Load(gate + (3 * width));
                T squashed = T.Load(cell.Row(row) + width + j);
                T squashedBar = (T.Load(above.Row(row) + j) + T.Load(next.Row(row) + j)) * output;
                T cBar = T.MultiplyAdd(squashedBar, one - (squashed * squashed), T.Load(carried + j));
                T candidateBar = cBar * input, previousBar = cBar * forget;

                T.Store(candidateBar * candidate * (one - input), gate);
                T.Store(previousBar * T.Load(previousCell.Row(row) + j) * (one - forget), gate + width);
                T.Store(candidateBar * (one - (candidate * candidate)), gate + (2 * width));
                T.Store(squashedBar * squashed * (one - output), gate + (3 * width));
                T.Store(previousBar, carried + j);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Output(Matrix outputGate, Matrix cell, Matrix h, Matrix hCopy, int rows, int width)
    {
        for (int row = 0; row < rows; row++)
        {
            float* gate = outputGate.Row(row), c = cell.Row(row);
            for (int j = 0; j < width; j += T.Count)
            {
                T output = Activations<T>.Sigmoid(T.Load(gate + j)), squashed = Activations<T>.Tanh(T.Load(c + j));
                T hidden = output * squashed;
                T.Store(output, gate + j);
                T.Store(squashed, c + width + j);
                T.Store(hidden, h.Row(row) + j);
                T.Store(hidden, hCopy.Row(row) + j);
            }
        }
    }
}
