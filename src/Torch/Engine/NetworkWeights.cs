using SafeFbsde.Network;
using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>A network's trainable parameters, seen as the flat vector that the trainer works on.</summary>
internal sealed class NetworkWeights
{
    private readonly Tensor[] parameters;

    public NetworkWeights(ValueNetwork network)
    {
        var trained = network.named_parameters().Where(entry => entry.parameter.requires_grad).ToArray();
        parameters = [.. trained.Select(entry => entry.parameter)];
        Layout = new(trained.Select(entry => (entry.name, Array.ConvertAll(entry.parameter.shape, size => checked((int)size)))));
    }

    public WeightLayout Layout { get; }

    /// <exception cref="ModelException">The names or shapes differ.</exception>
    public void RequireLayout(WeightLayout expected, string cause)
    {
        static string[] Describe(WeightLayout layout) =>
            [.. layout.Tensors.Select(tensor => $"{tensor.Name} [{string.Join(", ", tensor.Shape)}]"), "no more tensors"];
        foreach (var (theirs, mine) in Describe(expected).Zip(Describe(Layout)))
        {
            if (theirs != mine)
            {
                throw new ModelException($"{cause}: expected {theirs}, but this one has {mine}. Build the network in the same way each time.");
            }
        }
    }

    public double[] Read() => [.. parameters.SelectMany(Host.Read)];

    /// <summary>Sets the weights, and clears their gradients.</summary>
    public void Load(ReadOnlySpan<double> weights)
    {
        using var scope = NewDisposeScope();
        using var noGradients = no_grad();
        foreach (var (parameter, place) in parameters.Zip(Layout.Tensors))
        {
            parameter.copy_(Host.Write(weights[place.Range], parameter.shape, parameter.device, parameter.dtype));
            parameter.grad?.copy_(zeros_like(parameter));
        }
    }

    /// <summary>What the backward sweeps have added up since <see cref="Load"/>, times a factor.</summary>
    public void ReadGradient(double factor, Span<double> gradient)
    {
        using var scope = NewDisposeScope();
        gradient.Clear();
        foreach (var (parameter, place) in parameters.Zip(Layout.Tensors))
        {
            var sums = parameter.grad is { } sum ? Host.Read(sum) : [];
            for (var i = 0; i < sums.Length; i++)
            {
                gradient[place.Offset + i] = factor * sums[i];
            }
        }
    }
}
