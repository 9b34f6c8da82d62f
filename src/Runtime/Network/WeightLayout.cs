namespace SafeFbsde.Network;

/// <summary>One named tensor inside a flat vector of weights, stored row after row.</summary>
internal sealed record WeightTensor(string Name, int[] Shape, int Offset)
{
    public int Length { get; } = Shape.Aggregate(1, (product, size) => product * size);

    public Range Range => Offset..(Offset + Length);
}

/// <summary>The tensors of a network, laid end to end. The trainer, both engines and the files share this order.</summary>
internal sealed class WeightLayout
{
    public WeightLayout(IEnumerable<(string Name, int[] Shape)> tensors, int hidden = 0)
    {
        List<WeightTensor> placed = [];
        foreach ((string name, int[] shape) in tensors)
        {
            placed.Add(new WeightTensor(name, shape, Length));
            Length += placed[^1].Length;
        }

        (Tensors, Hidden) = (placed, hidden);
    }

    public IReadOnlyList<WeightTensor> Tensors { get; }

    public int Length { get; }

    /// <summary>The width of the paper's LSTM, or 0 for a user's own network.</summary>
    public int Hidden { get; }

    public WeightTensor this[string name] => Tensors.First(tensor => tensor.Name == name);

    /// <summary>The paper's network, with the names and shapes of PyTorch's <c>nn.LSTM</c> and <c>nn.Linear</c>.</summary>
    public static WeightLayout Lstm(int states, int hidden) => new(
        [
            ("lstm.weight_ih_l0", [4 * hidden, states]),
            ("lstm.weight_hh_l0", [4 * hidden, hidden]),
            ("lstm.bias_ih_l0", [4 * hidden]),
            ("lstm.bias_hh_l0", [4 * hidden]),
            ("lstm.weight_ih_l1", [4 * hidden, hidden]),
            ("lstm.weight_hh_l1", [4 * hidden, hidden]),
            ("lstm.bias_ih_l1", [4 * hidden]),
            ("lstm.bias_hh_l1", [4 * hidden]),
            ("linear.weight", [states, hidden]),
            ("linear.bias", [states]),
            ("h0", [2, hidden]),
            ("c0", [2, hidden]),
        ],
        hidden);

    /// <summary>
    /// The paper's network before training. The linear layer is zero, so every seed starts from the same tame controller.
    /// </summary>
    public double[] InitialLstm(long seed)
    {
        var noise = new Noise(seed, NoiseUse.Weights, 0);
        double[] weights = new double[Length];
        foreach (WeightTensor tensor in Tensors.Where(tensor => tensor.Name.StartsWith("lstm.", StringComparison.Ordinal)))
        {
            bool readsInput = tensor.Name.StartsWith("lstm.weight_ih", StringComparison.Ordinal);
            double bound = readsInput ? Math.Sqrt(3.0 / tensor.Shape[1]) : 1 / Math.Sqrt(Hidden);
            for (int i = tensor.Offset; i < tensor.Offset + tensor.Length; i++)
            {
                weights[i] = bound * noise.Uniform(i);
            }
        }

        return weights;
    }
}
