namespace SafeFbsde.Network;

/// <summary>
/// The paper's network: two LSTM layers and a linear one, with trainable initial hidden and cell states. The tensors have the
/// names and shapes of PyTorch's <c>nn.LSTM</c> and <c>nn.Linear</c>.
/// </summary>
internal sealed class LstmNetwork(int inputs, int hidden, int outputs) : NetworkDescription(inputs, hidden, outputs, new(
[
    ("lstm.weight_ih_l0", [4 * hidden, inputs]),
    ("lstm.weight_hh_l0", [4 * hidden, hidden]),
    ("lstm.bias_ih_l0", [4 * hidden]),
    ("lstm.bias_hh_l0", [4 * hidden]),
    ("lstm.weight_ih_l1", [4 * hidden, hidden]),
    ("lstm.weight_hh_l1", [4 * hidden, hidden]),
    ("lstm.bias_ih_l1", [4 * hidden]),
    ("lstm.bias_hh_l1", [4 * hidden]),
    ("linear.weight", [outputs, hidden]),
    ("linear.bias", [outputs]),
    ("h0", [2, hidden]),
    ("c0", [2, hidden]),
]))
{
    public override string Name => NameOf(NetworkKind.Lstm);

    public override int TapeWidth => (15 * Kernels.Pad(Hidden)) + Kernels.Pad(Inputs + 1) + Kernels.Pad(Outputs) + Kernels.Width;

    /// <summary>
    /// The first layer reads [h1 before | input | 1], the second [h1 | h2 before | 1] and the linear one [h2 | 1].
    /// The rows h1, h2, c1 and c2 of the initial memory come last.
    /// </summary>
    public override PackedLayout Pack()
    {
        var packed = new PackedLayout(Layout);
        int width = Kernels.Pad(Hidden);
        int Gate(int row) => (row / Hidden * width) + (row % Hidden);
        PackedLayer first = packed.AddLayer(width + Inputs, 4 * width), second = packed.AddLayer(2 * width, 4 * width);
        PackedLayer linear = packed.AddLayer(width, Outputs);
        packed.Place("lstm.weight_hh_l0", first, 0, Gate);
        packed.Place("lstm.weight_ih_l0", first, width, Gate);
        packed.Place("lstm.bias_ih_l0", first, first.Inputs - 1, Gate);
        packed.Place("lstm.bias_hh_l0", first, first.Inputs - 1, Gate);
        packed.Place("lstm.weight_ih_l1", second, 0, Gate);
        packed.Place("lstm.weight_hh_l1", second, width, Gate);
        packed.Place("lstm.bias_ih_l1", second, second.Inputs - 1, Gate);
        packed.Place("lstm.bias_hh_l1", second, second.Inputs - 1, Gate);
        packed.Place("linear.weight", linear, 0);
        packed.Place("linear.bias", linear, linear.Inputs - 1);
        packed.AddRows("h0", width);
        packed.AddRows("c0", width);
        return packed;
    }

    public override INetworkForward CreateForward(PackedWeights weights, int rows, int steps) =>
        new LstmForward(weights, new LstmTape(weights.Layout, rows, steps), rows, Outputs);

    protected override double InitialBound(WeightTensor tensor) =>
        tensor.Name.StartsWith("lstm.weight_ih", StringComparison.Ordinal) ? Math.Sqrt(3.0 / tensor.Shape[1])
        : tensor.Name.StartsWith("lstm.", StringComparison.Ordinal) ? 1 / Math.Sqrt(Hidden)
        : 0;
}
