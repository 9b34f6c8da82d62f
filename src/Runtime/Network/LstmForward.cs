using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>The paper's network, two LSTM layers and a linear one, run a step at a time on a few trajectories.</summary>
internal sealed class LstmForward(PackedWeights weights, LstmTape tape, int rows)
{
    private readonly PackedLayout _layout = weights.Layout;

    /// <summary>Sets every trajectory's memory to the trained initial one, before step 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Start()
    {
        int width = _layout.Width;
        for (int row = 0; row < rows; row++)
        {
            weights.Memory.Span(0, width).CopyTo(tape.FirstInput(0).Span(row, width));
            weights.Memory.Span(1, width).CopyTo(tape.SecondInput(0).From(0, width).Span(row, width));
            weights.Memory.Span(2, width).CopyTo(tape.FirstCell(0).Span(row, width));
            weights.Memory.Span(3, width).CopyTo(tape.SecondCell(0).Span(row, width));
        }
    }

    /// <summary>Where the caller writes the scaled states of a step.</summary>
    public Matrix Input(int step) => tape.FirstInput(step).From(0, _layout.Width);

    /// <summary>Takes the step, and returns the unscaled value gradients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix Step(int step)
    {
        int width = _layout.Width;
        Matrix gates = tape.FirstGates(step), secondInput = tape.SecondInput(step), h2 = tape.LinearInput(step), output = tape.Output(step);
        tape.Prefetch(step + 2, second: false);
        Kernels.Multiply(tape.FirstInput(step), weights.First, gates, rows, _layout.First.Inputs, 4 * width);
        Kernels.CellForward(gates, tape.FirstCell(step), tape.FirstCell(step + 1), tape.FirstInput(step + 1), secondInput, rows, width);

        gates = tape.SecondGates(step);
        tape.Prefetch(step + 2, second: true);
        Kernels.Multiply(secondInput, weights.Second, gates, rows, _layout.Second.Inputs, 4 * width);
        Kernels.CellForward(gates, tape.SecondCell(step), tape.SecondCell(step + 1), h2, h2, rows, width);

        Kernels.Multiply(h2, weights.Linear, output, rows, _layout.Linear.Inputs, _layout.Linear.Outputs);
        return output;
    }
}
