using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>Backpropagation through time for <see cref="LstmForward"/>. It overwrites the tape's gates with their adjoints.</summary>
internal sealed class LstmBackward
{
    /// <summary>Weight gradients wait for this many steps: enough for a long product, few enough to be still in cache.</summary>
    private const int StepsPerUpdate = 8;

    private readonly PackedWeights _weights;
    private readonly PackedLayout _layout;
    private readonly LstmTape _tape;
    private readonly FloatBlock _carried;
    private readonly Matrix _firstInputBar, _secondInputBar, _linearInputBar, _firstCellBar, _secondCellBar;
    private readonly int _rows;
    private int _pendingSteps;

    public LstmBackward(PackedWeights weights, LstmTape tape, int rows)
    {
        (_weights, _layout, _tape, _rows) = (weights, weights.Layout, tape, rows);
        int width = _layout.Width, stride = _layout.First.TransposeWidth + (5 * width);
        _carried = new FloatBlock(rows * stride);
        _secondInputBar = _carried.AsMatrix(stride);
        _linearInputBar = _secondInputBar.From(0, 2 * width);
        _firstCellBar = _secondInputBar.From(0, 3 * width);
        _secondCellBar = _secondInputBar.From(0, 4 * width);
        _firstInputBar = _secondInputBar.From(0, 5 * width);
    }

    /// <summary>Call before the last step.</summary>
    public void Start() => _carried.Span.Clear();

    /// <summary>Where the caller writes the adjoint of a step's output.</summary>
    public Matrix OutputBar(int step) => _tape.Output(step);

    /// <summary>Goes back one step, and returns the adjoint of its input. After step 0, the gradient has all been added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix Step(int step, Matrix gradient)
    {
        int width = _layout.Width;
        Kernels.Multiply(_tape.Output(step), _weights.LinearTranspose, _linearInputBar, _rows, _layout.States, width);

        Matrix gates = _tape.SecondGates(step), h2Bar = _secondInputBar.From(0, width);
        Kernels.CellBackward(gates, _tape.SecondCell(step), _tape.SecondCell(step + 1), _linearInputBar, h2Bar, _secondCellBar, _rows, width);
        _tape.Prefetch(step - 1, second: true);
        Kernels.Multiply(gates, _weights.SecondTranspose, _secondInputBar, _rows, 4 * width, 2 * width);

        gates = _tape.FirstGates(step);
        Kernels.CellBackward(gates, _tape.FirstCell(step), _tape.FirstCell(step + 1), _secondInputBar, _firstInputBar, _firstCellBar, _rows, width);
        _tape.Prefetch(step - 1, second: false);
        Kernels.Multiply(gates, _weights.FirstTranspose, _firstInputBar, _rows, 4 * width, _layout.First.TransposeWidth);

        if (++_pendingSteps == StepsPerUpdate || step == 0)
        {
            AddWeights(_layout.Linear, _tape.LinearInput(step), _tape.Output(step), gradient);
            AddWeights(_layout.Second, _tape.SecondInput(step), _tape.SecondGates(step), gradient);
            AddWeights(_layout.First, _tape.FirstInput(step), _tape.FirstGates(step), gradient);
            _pendingSteps = 0;
        }

        if (step == 0)
        {
            AddMemory(gradient.Part(_layout.MemoryOffset, width));
        }

        return _firstInputBar.From(0, width);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddWeights(PackedLayer layer, Matrix inputs, Matrix outputBars, Matrix gradient) => Kernels.AddTransposed(
        inputs, outputBars, gradient.Part(layer.Offset, layer.Outputs), layer.Inputs, _pendingSteps * _rows, layer.Outputs);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddMemory(Matrix memory)
    {
        int width = _layout.Width;
        for (int row = 0; row < _rows; row++)
        {
            for (int j = 0; j < width; j++)
            {
                memory[0, j] += _firstInputBar[row, j];
                memory[1, j] += _secondInputBar[row, width + j];
                memory[2, j] += _firstCellBar[row, j];
                memory[3, j] += _secondCellBar[row, j];
            }
        }
    }
}
