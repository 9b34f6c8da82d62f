using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>
/// The network's activations for a few trajectories: a block of rows a step, a row a trajectory.
/// With two slots it keeps only what the next step needs.
/// </summary>
internal sealed class LstmTape
{
    private readonly List<FloatBlock> _blocks = [];
    private readonly Matrix _firstInput, _secondInput, _firstGates, _secondGates, _firstCell, _secondCell, _output;
    private readonly int _rows, _slotMask, _width, _steps;

    /// <summary>Whether the tape has outgrown the caches by enough for prefetching to pay.</summary>
    private readonly bool _isLarge;

    /// <param name="layout">The sizes of the layers.</param>
    /// <param name="rows">The number of trajectories.</param>
    /// <param name="steps">The number of steps to keep for a backward sweep, or 0 for none.</param>
    public LstmTape(PackedLayout layout, int rows, int steps)
    {
        (_rows, _width, _slotMask) = (rows, layout.Width, steps == 0 ? 1 : -1);
        int allRows = checked(rows * Math.Max(steps + 1, 2));
        _firstInput = Allocate(allRows, Kernels.Pad(layout.First.Inputs));
        _secondInput = Allocate(allRows, Kernels.Pad(layout.Second.Inputs));
        _firstGates = Allocate(allRows, 4 * _width);
        _secondGates = Allocate(allRows, 4 * _width);
        _firstCell = Allocate(allRows, 2 * _width);
        _secondCell = Allocate(allRows, 2 * _width);
        _output = Allocate(allRows, layout.Linear.Outputs);
        (_steps, _isLarge) = (steps, _blocks.Sum(block => (long)block.Length) * sizeof(float) > 1 << 22);
        for (int row = 0; row < allRows; row++)
        {
            _firstInput[row, layout.First.Inputs - 1] = 1;
            _secondInput[row, layout.Second.Inputs - 1] = 1;
        }
    }

    /// <summary>[h1 before | x | 1].</summary>
    public Matrix FirstInput(int step) => At(_firstInput, step);

    /// <summary>[h1 | h2 before | 1].</summary>
    public Matrix SecondInput(int step) => At(_secondInput, step);

    /// <summary>[h2 | 1], which the next step's second layer holds already.</summary>
    public Matrix LinearInput(int step) => SecondInput(step + 1).From(0, _width);

    public Matrix FirstGates(int step) => At(_firstGates, step);

    public Matrix SecondGates(int step) => At(_secondGates, step);

    /// <summary>[c | tanh c] before the step.</summary>
    public Matrix FirstCell(int step) => At(_firstCell, step);

    /// <inheritdoc cref="FirstCell"/>
    public Matrix SecondCell(int step) => At(_secondCell, step);

    public Matrix Output(int step) => At(_output, step);

    /// <summary>Starts to load one step's part of one layer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prefetch(int step, bool second)
    {
        if (_isLarge && step >= 0 && step < _steps)
        {
            Prefetch(second ? SecondGates(step) : FirstGates(step));
            Prefetch(second ? SecondCell(step) : FirstCell(step));
            Prefetch(second ? SecondInput(step) : FirstInput(step));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Prefetch(Matrix block) => Cache.Prefetch<float>(block.Span(0, _rows * block.Stride));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Matrix At(Matrix all, int step) => all.From((step & _slotMask) * _rows, 0);

    private Matrix Allocate(int rows, int width)
    {
        _blocks.Add(new FloatBlock((long)rows * width));
        return _blocks[^1].AsMatrix(width);
    }
}
