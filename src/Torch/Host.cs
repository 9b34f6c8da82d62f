using System.Runtime.InteropServices;
using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>Copies between tensors and managed memory, a block at a time.</summary>
internal static class Host
{
    public static Tensor Write(ReadOnlySpan<double> values, long[] shape, Device device, ScalarType type)
    {
        using var scope = NewDisposeScope();
        var block = empty(shape, ScalarType.Float64, CPU);
        if (!values.IsEmpty)
        {
            MemoryMarshal.AsBytes(values).CopyTo(block.bytes);
        }

        return scope.MoveToOuter(block.to(type, device));
    }

    /// <summary>The entries, row after row.</summary>
    public static double[] Read(Tensor tensor)
    {
        using var scope = NewDisposeScope();
        return tensor.numel() == 0
            ? []
            : MemoryMarshal.Cast<byte, double>(tensor.detach().to(ScalarType.Float64, CPU).contiguous().bytes).ToArray();
    }
}
