using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>One of a network's activations at every step: a block of rows a step, a row a trajectory.</summary>
internal sealed class TapePart
{
    private readonly FloatBlock _block;
    private readonly Matrix _all;
    private readonly int _rows, _slotMask;
    private int _constant, _rowsSet;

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

    /// <summary>For a layer's inputs. Call <see cref="SetConstant"/> before a step's block is used.</summary>
    public static TapePart InputOf(PackedLayer layer, int rows, int steps) =>
        new(rows, steps, Kernels.Pad(layer.Inputs)) { _constant = layer.Inputs - 1 };

    /// <summary>Puts the constant 1 in place up to a step. Doing all at the start would hold up a cancellation for seconds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetConstant(int step)
    {
        for (int end = ((step & _slotMask) + 1) * _rows; _rowsSet < end; _rowsSet++)
        {
            _all[_rowsSet, _constant] = 1;
        }
    }

    /// <summary>Starts to load one step's block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int step) => Cache.Prefetch<float>(this[step].Span(0, _rows * _all.Stride));
}
