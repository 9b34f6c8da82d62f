using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>The LSTM's activations for a few trajectories.</summary>
internal sealed class LstmTape
{
    private readonly int _steps;

    /// <summary>Whether the tape has outgrown the caches by enough for prefetching to pay.</summary>
    private readonly bool _isLarge;

    /// <param name="layout">The sizes of the layers.</param>
    /// <param name="rows">The number of trajectories.</param>
    /// <param name="steps">The number of steps to keep for a backward sweep, or 0 for none.</param>
    public LstmTape(PackedLayout layout, int rows, int steps)
    {
        (_steps, Width) = (steps, layout.Layers[0].Outputs / 4);
        MemoryOffset = layout.Length - (4 * Width);
        (FirstInput, SecondInput) = (TapePart.InputOf(layout.Layers[0], rows, steps), TapePart.InputOf(layout.Layers[1], rows, steps));
        (FirstGates, SecondGates) = (new(rows, steps, 4 * Width), new(rows, steps, 4 * Width));
        (FirstCell, SecondCell) = (new(rows, steps, 2 * Width), new(rows, steps, 2 * Width));
        Output = new(rows, steps, layout.Layers[2].Outputs);
        TapePart[] parts = [FirstInput, SecondInput, FirstGates, SecondGates, FirstCell, SecondCell, Output];
        _isLarge = parts.Sum(part => part.Bytes) > 1 << 22;
    }

    /// <summary>The hidden width, padded to whole registers.</summary>
    public int Width { get; }

    /// <summary>Where the initial memory is among the packed weights.</summary>
    public int MemoryOffset { get; }

    /// <summary>[h1 before | input | 1].</summary>
    public TapePart FirstInput { get; }

    /// <summary>[h1 | h2 before | 1].</summary>
    public TapePart SecondInput { get; }

    public TapePart FirstGates { get; }

    public TapePart SecondGates { get; }

    /// <summary>[c | tanh c] before the step.</summary>
    public TapePart FirstCell { get; }

    /// <inheritdoc cref="FirstCell"/>
    public TapePart SecondCell { get; }

    public TapePart Output { get; }

    /// <summary>[h2 | 1], which the next step's second layer holds already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Matrix LinearInput(int step) => SecondInput[step + 1].From(0, Width);

    /// <summary>Starts to load one step's part of one layer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prefetch(int step, bool second)
    {
        if (_isLarge && step >= 0 && step < _steps)
        {
            (second ? SecondGates : FirstGates).Prefetch(step);
            (second ? SecondCell : FirstCell).Prefetch(step);
            (second ? SecondInput : FirstInput).Prefetch(step);
        }
    }
}
