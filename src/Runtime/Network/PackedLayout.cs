using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>One layer y = z W in packed memory. The last input is a constant 1, so W's last row is the bias.</summary>
/// <param name="Inputs">The rows of W.</param>
/// <param name="Outputs">The columns of W, padded to whole registers.</param>
/// <param name="Offset">Where W starts.</param>
/// <param name="TransposeOffset">Where W' starts among the transposes, without the bias.</param>
internal readonly record struct PackedLayer(int Inputs, int Outputs, int Offset, int TransposeOffset)
{
    /// <summary>Weight gradients wait for this many steps: enough for a long product, few enough to be still in cache.</summary>
    public const int StepsPerUpdate = 8;

    public int TransposeWidth { get; } = Kernels.Pad(Inputs - 1);

    /// <summary>Adds inputs' outputBars, over some rows, to this layer's part of a gradient.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGradient(Matrix inputs, Matrix outputBars, int rows, Matrix gradient) =>
        Kernels.AddTransposed(inputs, outputBars, gradient.Part(Offset, Outputs), Inputs, rows, Outputs);
}

/// <summary>Where the kernels want each weight of a network. Padding units have zero weights, so they stay zero.</summary>
internal sealed class PackedLayout(WeightLayout layout)
{
    private readonly List<PackedLayer> _layers = [];

    public IReadOnlyList<PackedLayer> Layers => _layers;

    /// <summary>Of the weights, and of a gradient, which has the same layout.</summary>
    public int Length { get; private set; }

    public int TransposeLength { get; private set; }

    /// <summary>For each weight of the <see cref="WeightLayout"/>, its place. Two biases may share one.</summary>
    public int[] Position { get; } = new int[layout.Length];

    /// <summary>For each weight, its place among the transposes, or -1.</summary>
    public int[] TransposePosition { get; } = [.. Enumerable.Repeat(-1, layout.Length)];

    /// <summary>Adds a layer, whose inputs do not count the constant.</summary>
    public PackedLayer AddLayer(int inputs, int outputs)
    {
        var layer = new PackedLayer(inputs + 1, Kernels.Pad(outputs), Length, TransposeLength);
        _layers.Add(layer);
        Length += layer.Inputs * layer.Outputs;
        TransposeLength += layer.Outputs * layer.TransposeWidth;
        return layer;
    }

    /// <summary>Places a matrix [outputs, inputs] in a layer, or a bias when <paramref name="firstInput"/> is the constant's.</summary>
    public void Place(string name, PackedLayer layer, int firstInput, Func<int, int>? outputOfRow = null)
    {
        WeightTensor tensor = layout[name];
        int columns = tensor.Length / tensor.Shape[0];
        for (int i = 0; i < tensor.Length; i++)
        {
            int output = outputOfRow?.Invoke(i / columns) ?? i / columns, input = firstInput + (i % columns);
            Position[tensor.Offset + i] = layer.Offset + (input * layer.Outputs) + output;
            if (input < layer.Inputs - 1)
            {
                TransposePosition[tensor.Offset + i] = layer.TransposeOffset + (output * layer.TransposeWidth) + input;
            }
        }
    }

    /// <summary>Adds a matrix that belongs to no layer, with its rows padded to a width.</summary>
    public void AddRows(string name, int width)
    {
        WeightTensor tensor = layout[name];
        for (int i = 0; i < tensor.Length; i++)
        {
            Position[tensor.Offset + i] = Length + (i / tensor.Shape[1] * width) + (i % tensor.Shape[1]);
        }

        Length += tensor.Shape[0] * width;
    }
}
