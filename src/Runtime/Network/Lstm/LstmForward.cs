using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>Runs an <see cref="LstmNetwork"/>.</summary>
internal sealed class LstmForward(PackedWeights weights, LstmTape tape, int rows, int outputs) : INetworkForward
{
    private readonly PackedLayer _first = weights.Layout.Layers[0], _second = weights.Layout.Layers[1], _linear = weights.Layout.Layers[2];

    /// <summary>Sets every trajectory's memory to the trained initial one, before step 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Start()
    {
        int width = tape.Width;
        Matrix memory = weights.At(tape.MemoryOffset, width);
        for (int row = 0; row < rows; row++)
        {
            memory.Span(0, width).CopyTo(tape.FirstInput[0].Span(row, width));
            memory.Span(1, width).CopyTo(tape.SecondInput[0].From(0, width).Span(row, width));
            memory.Span(2, width).CopyTo(tape.FirstCell[0].Span(row, width));
            memory.Span(3, width).CopyTo(tape.SecondCell[0].Span(row, width));
        }
    }

    public Matrix Input(int step) => tape.FirstInput[step].From(0, tape.Width);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix Step(int step)
    {
        int width = tape.Width;
        Matrix gates = tape.FirstGates[step], secondInput = tape.SecondInput[step], h2 = tape.LinearInput(step), output = tape.Output[step];
        tape.FirstInput.SetConstant(step);
        tape.SecondInput.SetConstant(step);
        tape.SecondInput.SetConstant(step + 1);
        tape.Prefetch(step + 2, second: false);
        Kernels.Multiply(tape.FirstInput[step], weights.Of(_first), gates, rows, _first.Inputs, 4 * width);
        Kernels.CellForward(gates, tape.FirstCell[step], tape.FirstCell[step + 1], tape.FirstInput[step + 1], secondInput, rows, width);

        gates = tape.SecondGates[step];
        tape.Prefetch(step + 2, second: true);
        Kernels.Multiply(secondInput, weights.Of(_second), gates, rows, _second.Inputs, 4 * width);
        Kernels.CellForward(gates, tape.SecondCell[step], tape.SecondCell[step + 1], h2, h2, rows, width);

        Kernels.Multiply(h2, weights.Of(_linear), output, rows, _linear.Inputs, _linear.Outputs);
        return output;
    }

    public INetworkBackward CreateBackward() => new LstmBackward(weights, tape, rows, outputs);
}
