using SafeFbsde.Network;
using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>The frozen parameters and the buffers of a network: what shapes its output and is not trained.</summary>
internal static class FrozenWeights
{
    public static FrozenTensor[] Read(ValueNetwork network)
    {
        using var scope = NewDisposeScope();
        return [.. Find(network).Select(entry => new FrozenTensor(
            entry.Key, Array.ConvertAll(entry.Value.shape, size => checked((int)size)), Host.Read(entry.Value)))];
    }

    /// <exception cref="ModelException">The names or shapes differ. The network is then as it was.</exception>
    public static void Load(ValueNetwork network, IReadOnlyList<FrozenTensor> stored, string cause)
    {
        FrozenTensor.RequireSame(stored, Read(network), cause);
        using var scope = NewDisposeScope();
        using var noGradients = no_grad();
        var tensors = Find(network);
        foreach (var (name, _, values) in stored)
        {
            // A constant may be an expanded view, which cannot be written and need not be.
            var tensor = tensors[name];
            if (!Host.Read(tensor).SequenceEqual(values))
            {
                tensor.copy_(Host.Write(values, tensor.shape, tensor.device, tensor.dtype));
            }
        }
    }

    private static OrderedDictionary<string, Tensor> Find(ValueNetwork network)
    {
        var frozen = network.named_parameters().Where(entry => !entry.parameter.requires_grad)
            .Select(entry => (entry.name, tensor: (Tensor)entry.parameter));
        return new(frozen.Concat(network.named_buffers().Select(entry => (entry.name, tensor: entry.buffer)))
            .Where(entry => entry.tensor is { IsInvalid: false, is_sparse: false })
            .DistinctBy(entry => entry.name)
            .Select(entry => KeyValuePair.Create(entry.name, entry.tensor.is_complex() ? entry.tensor.view_as_real() : entry.tensor)));
    }
}
