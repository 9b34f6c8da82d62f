using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>The weights in float, as <see cref="PackedLayout"/> places them. Any number of threads may read them.</summary>
internal sealed class PackedWeights(PackedLayout layout)
{
    private readonly FloatBlock _weights = new(layout.Length), _transposes = new(layout.TransposeLength);

    public PackedLayout Layout => layout;

    public Matrix At(int offset, int width) => _weights.AsMatrix(width, offset);

    public Matrix Of(PackedLayer layer) => At(layer.Offset, layer.Outputs);

    public Matrix TransposeOf(PackedLayer layer) => _transposes.AsMatrix(layer.TransposeWidth, layer.TransposeOffset);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<double> weights)
    {
        Span<float> packed = _weights.Span, transposes = _transposes.Span;
        packed.Clear();
        int[] position = layout.Position, transposePosition = layout.TransposePosition;
        for (int i = 0; i < weights.Length; i++)
        {
            packed[position[i]] += (float)weights[i];
            if (transposePosition[i] >= 0)
            {
                transposes[transposePosition[i]] = (float)weights[i];
            }
        }
    }
}
