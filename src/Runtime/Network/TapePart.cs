using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>One of a network's activations at every step: a block of rows a step, a row a trajectory.</summary>
internal sealed class TapePart
{
    private readonly FloatBlock _block;
    private readonly Matrix _all;
    private readonly int _rows, _slotMask;

    /// <param name="rows">The number of trajectories.</param>
    /// <param name="steps">The number of steps to keep, or 0 for two slots that take turns.</param>
    /// <param name="width">The floats in a row.</param>
    public TapePart(int rows, int steps, int width)
    {
        (_rows, _slotMask) = (rows, steps == 0 ? 1 : -1);
        _block = new FloatBlock((long)rows * Math.Max(steps + 1, 2) * width);
        _all = _block.AsMatrix(width);
    }

    public long Bytes => (long)_block.Length * sizeof(float);

    public Matrix this[int step]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _all.From((step & _slotMask) * _rows, 0);
    }

    /// <summary>A layer's inputs, with the constant 1 in place.</summary>
    public static TapePart InputOf(PackedLayer layer, int rows, int steps)
    {
        var part = new TapePart(rows, steps, Kernels.Pad(layer.Inputs));
        for (int row = 0; row < part._block.Length / part._all.Stride; row++)
        {
            part._all[row, layer.Inputs - 1] = 1;
        }

        return part;
    }

    /// <summary>Starts to load one step's block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int step) => Cache.Prefetch<float>(this[step].Span(0, _rows * _all.Stride));
}
