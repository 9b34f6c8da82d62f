using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>The weights in float, as <see cref="PackedLayout"/> places them. Any number of threads may read them.</summary>
internal sealed class PackedWeights
{
    private readonly FloatBlock _block;

    public PackedWeights(PackedLayout layout)
    {
        Layout = layout;
        _block = new FloatBlock(layout.Length);
        Memory = _block.AsMatrix(layout.Width, layout.MemoryOffset);
        First = _block.AsMatrix(layout.First.Outputs, layout.First.Offset);
        Second = _block.AsMatrix(layout.Second.Outputs, layout.Second.Offset);
        Linear = _block.AsMatrix(layout.Linear.Outputs, layout.Linear.Offset);
        FirstTranspose = _block.AsMatrix(layout.First.TransposeWidth, layout.First.TransposeOffset);
        SecondTranspose = _block.AsMatrix(layout.Second.TransposeWidth, layout.Second.TransposeOffset);
        LinearTranspose = _block.AsMatrix(layout.Linear.TransposeWidth, layout.Linear.TransposeOffset);
    }

    public PackedLayout Layout { get; }

    /// <summary>The initial h1, h2, c1 and c2, a row each.</summary>
    public Matrix Memory { get; }

    public Matrix First { get; }

    public Matrix Second { get; }

    public Matrix Linear { get; }

    public Matrix FirstTranspose { get; }

    public Matrix SecondTranspose { get; }

    public Matrix LinearTranspose { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<double> weights)
    {
        Span<float> packed = _block.Span;
        packed[..Layout.GradientLength].Clear();
        int[] position = Layout.Position, transposePosition = Layout.TransposePosition;
        for (int i = 0; i < weights.Length; i++)
        {
            packed[position[i]] += (float)weights[i];
            if (transposePosition[i] >= 0)
            {
                packed[transposePosition[i]] = (float)weights[i];
            }
        }
    }
}
