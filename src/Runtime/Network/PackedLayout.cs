namespace SafeFbsde.Network;

/// <summary>One layer y = z W in packed memory. The last input is a constant 1, so W's last row is the bias.</summary>
/// <param name="Inputs">The rows of W.</param>
/// <param name="Outputs">The columns of W, padded to whole registers.</param>
/// <param name="Offset">Where W starts.</param>
/// <param name="TransposeOffset">Where W' starts, without the bias.</param>
internal readonly record struct PackedLayer(int Inputs, int Outputs, int Offset, int TransposeOffset)
{
    public int TransposeWidth { get; } = Kernels.Pad(Inputs - 1);
}

/// <summary>
/// Where the kernels want each weight. The first layer reads [h1 before | x | 1], the second [h1 | h2 before | 1] and the
/// linear one [h2 | 1]. Padding units have zero weights, so they stay zero.
/// </summary>
internal sealed class PackedLayout
{
    public PackedLayout(int states, int hidden)
    {
        (States, Width) = (states, Kernels.Pad(hidden));
        int gates = 4 * Width, outputs = Kernels.Pad(states);
        int second = (Width + states + 1) * gates, linear = second + (((2 * Width) + 1) * gates);
        MemoryOffset = linear + ((Width + 1) * outputs);
        GradientLength = MemoryOffset + (4 * Width);
        First = new PackedLayer(Width + states + 1, gates, 0, GradientLength);
        Second = new PackedLayer((2 * Width) + 1, gates, second, First.TransposeOffset + (gates * First.TransposeWidth));
        Linear = new PackedLayer(Width + 1, outputs, linear, Second.TransposeOffset + (gates * Second.TransposeWidth));
        Length = Linear.TransposeOffset + (outputs * Linear.TransposeWidth);

        WeightLayout layout = WeightLayout.Lstm(states, hidden);
        Position = new int[layout.Length];
        TransposePosition = new int[layout.Length];
        Array.Fill(TransposePosition, -1);
        int Gate(int row) => (row / hidden * Width) + (row % hidden);
        Place(layout["lstm.weight_hh_l0"], First, 0, Gate);
        Place(layout["lstm.weight_ih_l0"], First, Width, Gate);
        Place(layout["lstm.bias_ih_l0"], First, First.Inputs - 1, Gate);
        Place(layout["lstm.bias_hh_l0"], First, First.Inputs - 1, Gate);
        Place(layout["lstm.weight_ih_l1"], Second, 0, Gate);
        Place(layout["lstm.weight_hh_l1"], Second, Width, Gate);
        Place(layout["lstm.bias_ih_l1"], Second, Second.Inputs - 1, Gate);
        Place(layout["lstm.bias_hh_l1"], Second, Second.Inputs - 1, Gate);
        Place(layout["linear.weight"], Linear, 0, row => row);
        Place(layout["linear.bias"], Linear, Linear.Inputs - 1, row => row);
        for (int i = 0; i < 2 * hidden; i++)
        {
            Position[layout["h0"].Offset + i] = MemoryOffset + Gate(i);
            Position[layout["c0"].Offset + i] = MemoryOffset + Gate((2 * hidden) + i);
        }
    }

    public int States { get; }

    /// <summary>The hidden width, padded to whole registers.</summary>
    public int Width { get; }

    public PackedLayer First { get; }

    public PackedLayer Second { get; }

    public PackedLayer Linear { get; }

    /// <summary>Where the rows h1, h2, c1 and c2 of the initial memory start.</summary>
    public int MemoryOffset { get; }

    /// <summary>A gradient has the same layout as the weights, without the transposes that follow them.</summary>
    public int GradientLength { get; }

    public int Length { get; }

    /// <summary>For each weight of <see cref="WeightLayout.Lstm"/>, its place. A layer's two biases share one.</summary>
    public int[] Position { get; }

    /// <summary>For each weight, its place in a transpose, or -1.</summary>
    public int[] TransposePosition { get; }

    private void Place(WeightTensor tensor, PackedLayer layer, int firstInput, Func<int, int> outputOfRow)
    {
        int columns = tensor.Length / tensor.Shape[0];
        for (int i = 0; i < tensor.Length; i++)
        {
            int output = outputOfRow(i / columns), input = firstInput + (i % columns);
            Position[tensor.Offset + i] = layer.Offset + (input * layer.Outputs) + output;
            if (input < layer.Inputs - 1)
            {
                TransposePosition[tensor.Offset + i] = layer.TransposeOffset + (output * layer.TransposeWidth) + input;
            }
        }
    }
}
