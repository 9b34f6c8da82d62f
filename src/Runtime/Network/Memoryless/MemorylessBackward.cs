using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>Backpropagation for <see cref="MemorylessForward"/>. Adjoints are kept only until their weights' gradient is added.</summary>
internal sealed class MemorylessBackward : INetworkBackward
{
    private const int Pending = PackedLayer.StepsPerUpdate;

    private readonly PackedLayer _first, _second, _linear;
    private readonly Matrix _firstTranspose, _secondTranspose, _linearTranspose;
    private readonly TapePart _secondInput, _linearInput, _firstBar, _linearInputBar, _outputBar, _inputBar;
    private readonly int _rows, _outputs;
    private int _pendingSteps;

    public MemorylessBackward(PackedWeights weights, TapePart secondInput, TapePart linearInput, int rows, int outputs)
    {
        (_secondInput, _linearInput, _rows, _outputs) = (secondInput, linearInput, rows, outputs);
        (_first, _second, _linear) = (weights.Layout.Layers[0], weights.Layout.Layers[1], weights.Layout.Layers[2]);
        (_firstTranspose, _secondTranspose) = (weights.TransposeOf(_first), weights.TransposeOf(_second));
        _linearTranspose = weights.TransposeOf(_linear);
        _firstBar = new TapePart(rows, Pending, _first.Outputs);
        _linearInputBar = new TapePart(rows, Pending, _linear.TransposeWidth);
        _outputBar = new TapePart(rows, Pending, _linear.Outputs);
        _inputBar = new TapePart(rows, 0, _first.TransposeWidth);
    }

    public void Start() => _pendingSteps = 0;

    public Matrix OutputBar(int step) => _outputBar[step % Pending];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix Step(int step, Matrix gradient)
    {
        int slot = step % Pending, width = _second.Outputs;
        Matrix firstBar = _firstBar[slot], secondBar = _linearInputBar[slot], inputBar = _inputBar[0];
        Kernels.Multiply(_outputBar[slot], _linearTranspose, secondBar, _rows, _outputs, _linear.TransposeWidth);
        Kernels.TanhAdjoint(_linearInput[step], secondBar, _rows, width);
        Kernels.Multiply(secondBar, _secondTranspose, firstBar, _rows, width, width);
        Kernels.TanhAdjoint(_secondInput[step], firstBar, _rows, width);
        Kernels.Multiply(firstBar, _firstTranspose, inputBar, _rows, width, _first.TransposeWidth);
        Kernels.Add(secondBar.From(0, width), inputBar, _rows, _first.TransposeWidth);

        _pendingSteps++;
        if (slot == 0)
        {
            int rows = _pendingSteps * _rows;
            _linear.AddGradient(_linearInput[step], _outputBar[0], rows, gradient);
            _second.AddGradient(_secondInput[step], secondBar, rows, gradient);
            _first.AddGradient(_linearInput[step].From(0, width), firstBar, rows, gradient);
            _pendingSteps = 0;
        }

        return inputBar;
    }
}
