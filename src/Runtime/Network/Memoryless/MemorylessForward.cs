using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>Runs a <see cref="MemorylessNetwork"/>, and keeps its activations for the backward sweep.</summary>
internal sealed class MemorylessForward : INetworkForward
{
    private readonly PackedWeights _weights;
    private readonly PackedLayer _first, _second, _linear;
    private readonly Matrix _firstWeights, _secondWeights, _linearWeights;
    private readonly TapePart _secondInput, _linearInput;
    private readonly FloatBlock _outputBlock;
    private readonly Matrix _output;
    private readonly int _rows, _outputs;

    public MemorylessForward(PackedWeights weights, int rows, int steps, int outputs)
    {
        (_weights, _rows, _outputs) = (weights, rows, outputs);
        (_first, _second, _linear) = (weights.Layout.Layers[0], weights.Layout.Layers[1], weights.Layout.Layers[2]);
        (_firstWeights, _secondWeights, _linearWeights) = (weights.Of(_first), weights.Of(_second), weights.Of(_linear));
        (_secondInput, _linearInput) = (TapePart.InputOf(_second, rows, steps), TapePart.InputOf(_linear, rows, steps));
        _outputBlock = new FloatBlock((long)rows * _linear.Outputs);
        _output = _outputBlock.AsMatrix(_linear.Outputs);
    }

    public void Start()
    {
        // There is no memory to set.
    }

    public Matrix Input(int step) => _linearInput[step].From(0, _second.Outputs);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix Step(int step)
    {
        Matrix h1 = _secondInput[step], h2 = _linearInput[step];
        int width = _second.Outputs;
        _secondInput.SetConstant(step);
        _linearInput.SetConstant(step);
        Kernels.Multiply(h2.From(0, width), _firstWeights, h1, _rows, _first.Inputs, width);
        Kernels.Tanh(h1, _rows, width);
        Kernels.Multiply(h1, _secondWeights, h2, _rows, _second.Inputs, width);
        Kernels.Tanh(h2, _rows, width);
        Kernels.Multiply(h2, _linearWeights, _output, _rows, _linear.Inputs, _linear.Outputs);
        return _output;
    }

    public INetworkBackward CreateBackward() => new MemorylessBackward(_weights, _secondInput, _linearInput, _rows, _outputs);
}
