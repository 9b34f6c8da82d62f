using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>Backpropagation through time for <see cref="LstmForward"/>. It overwrites the tape's gates with their adjoints.</summary>
internal sealed class LstmBackward : INetworkBackward
{
    private readonly PackedLayer _first, _second, _linear;
    private readonly Matrix _firstTranspose, _secondTranspose, _linearTranspose;
    private readonly LstmTape _tape;
    private readonly FloatBlock _carried;
    private readonly Matrix _firstInputBar, _secondInputBar, _linearInputBar, _firstCellBar, _secondCellBar;
    private readonly int _rows, _outputs;
    private int _pendingSteps;

    public LstmBackward(PackedWeights weights, LstmTape tape, int rows, int outputs)
    {
        (_tape, _rows, _outputs) = (tape, rows, outputs);
        (_first, _second, _linear) = (weights.Layout.Layers[0], weights.Layout.Layers[1], weights.Layout.Layers[2]);
        (_firstTranspose, _secondTranspose) = (weights.TransposeOf(_first), weights.TransposeOf(_second));
        _linearTranspose = weights.TransposeOf(_linear);
        int width = _tape.Width, stride = _first.TransposeWidth + (5 * width);
        _carried = new FloatBlock(rows * stride);
        _secondInputBar = _carried.AsMatrix(stride);
        _linearInputBar = _secondInputBar.From(0, 2 * width);
        _firstCellBar = _secondInputBar.From(0, 3 * width);
        _secondCellBar = _secondInputBar.From(0, 4 * width);
        _firstInputBar = _secondInputBar.From(0, 5 * width);
    }

    public void Start()
    {
        _carried.Span.Clear();
        _pendingSteps = 0;
    }

    public Matrix OutputBar(int step) => _tape.Output[step];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix Step(int step, Matrix gradient)
    {
        int width = _tape.Width;
        Kernels.Multiply(_tape.Output[step], _linearTranspose, _linearInputBar, _rows, _outputs, width);

        Matrix gates = _tape.SecondGates[step], h2Bar = _secondInputBar.From(0, width);
        Kernels.CellBackward(gates, _tape.SecondCell[step], _tape.SecondCell[step + 1], _linearInputBar, h2Bar, _secondCellBar, _rows, width);
        _tape.Prefetch(step - 1, second: true);
        Kernels.Multiply(gates, _secondTranspose, _secondInputBar, _rows, 4 * width, 2 * width);

        gates = _tape.FirstGates[step];
        Kernels.CellBackward(gates, _tape.FirstCell[step], _tape.FirstCell[step + 1], _secondInputBar, _firstInputBar, _firstCellBar, _rows, width);
        _tape.Prefetch(step - 1, second: false);
        Kernels.Multiply(gates, _firstTranspose, _firstInputBar, _rows, 4 * width, _first.TransposeWidth);

        if (++_pendingSteps == PackedLayer.StepsPerUpdate || step == 0)
        {
            _linear.AddGradient(_tape.LinearInput(step), _tape.Output[step], _pendingSteps * _rows, gradient);
            _second.AddGradient(_tape.SecondInput[step], _tape.SecondGates[step], _pendingSteps * _rows, gradient);
            _first.AddGradient(_tape.FirstInput[step], _tape.FirstGates[step], _pendingSteps * _rows, gradient);
            _pendingSteps = 0;
        }

        if (step == 0)
        {
            AddMemory(gradient.Part(_tape.MemoryOffset, width));
        }

        return _firstInputBar.From(0, width);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddMemory(Matrix memory)
    {
        int width = _tape.Width;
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
