namespace SafeFbsde.Network;

/// <summary>Two tanh layers and a linear one, plus a linear skip from the inputs to the outputs.</summary>
internal sealed class MemorylessNetwork(int inputs, int hidden, int outputs) : NetworkDescription(inputs, hidden, outputs, new(
[
    ("first.weight", [hidden, inputs]),
    ("first.bias", [hidden]),
    ("second.weight", [hidden, hidden]),
    ("second.bias", [hidden]),
    ("linear.weight", [outputs, hidden]),
    ("linear.bias", [outputs]),
    ("skip.weight", [outputs, inputs]),
]))
{
    public override string Name => NameOf(NetworkKind.Memoryless);

    public override int TapeWidth => (2 * Kernels.Pad(Hidden)) + Kernels.Pad(Inputs + 1) + Kernels.Width;

    /// <summary>The first layer reads [input | 1], the second [h1 | 1] and the linear one [h2 | input | 1].</summary>
    public override PackedLayout Pack()
    {
        var packed = new PackedLayout(Layout);
        int width = Kernels.Pad(Hidden);
        PackedLayer first = packed.AddLayer(Inputs, width), second = packed.AddLayer(width, width);
        PackedLayer linear = packed.AddLayer(width + Inputs, Outputs);
        packed.Place("first.weight", first, 0);
        packed.Place("first.bias", first, Inputs);
        packed.Place("second.weight", second, 0);
        packed.Place("second.bias", second, width);
        packed.Place("linear.weight", linear, 0);
        packed.Place("skip.weight", linear, width);
        packed.Place("linear.bias", linear, width + Inputs);
        return packed;
    }

    public override INetworkForward CreateForward(PackedWeights weights, int rows, int steps) =>
        new MemorylessForward(weights, rows, steps, Outputs);

    protected override double InitialBound(WeightTensor tensor) => tensor.Name switch
    {
        "first.weight" or "second.weight" => Math.Sqrt(3.0 / tensor.Shape[1]),
        "first.bias" or "second.bias" => 0.5,
        _ => 0,
    };
}
