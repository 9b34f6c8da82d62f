using SafeFbsde.Network;

namespace SafeFbsde.Runs;

/// <summary>The frozen parameters and buffers of a user's own network, under the same names in policies and checkpoints.</summary>
internal static class FrozenFormat
{
    private const string Prefix = "safefbsde.frozen.";

    public static void Write(TensorWriter file, NetworkDescription network)
    {
        foreach (FrozenTensor tensor in (network as CustomNetwork)?.Frozen ?? [])
        {
            file.Add<double>(Prefix + tensor.Name, tensor.Values, tensor.Shape);
        }
    }

    /// <summary>Values need not be finite: a mask may hold infinities.</summary>
    public static FrozenTensor[] Read(TensorFile file) =>
    [
        .. file.Names.Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
            .Select(name => new FrozenTensor(name[Prefix.Length..], file.Shape(name), [.. file.Tensor<double>(name, file.Shape(name))])),
    ];
}
