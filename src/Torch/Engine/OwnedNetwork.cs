using TorchSharp;
using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>A network on the engine's device, with every tensor that was made along with it.</summary>
internal sealed class OwnedNetwork : IDisposable
{
    private static readonly Lock RandomNumbers = new();

    private readonly IReadOnlyList<IDisposable> made;

    /// <summary>Builds the network under a seed, and leaves torch's global random numbers as they were.</summary>
    public OwnedNetwork(Func<ValueNetwork> create, long seed, Device device, ScalarType type)
    {
        using var scope = NewDisposeScope();
        lock (RandomNumbers)
        {
            var state = random.get_rng_state();
            try
            {
                random.manual_seed(seed);
                Network = create() ?? throw new ModelException("TorchEngine.Network returned null. Return a new network at each call.");
            }
            finally
            {
                random.set_rng_state(state);
            }
        }

        Network.to(device, type).eval();
        Weights = new NetworkWeights(Network);
        if (Weights.Layout.Length == 0)
        {
            throw new ModelException(
                $"The network {Network.GetName()} has no parameter to train. Call RegisterComponents() at the end of its constructor.");
        }

        made = [.. scope.DisposablesView];
        scope.Detach(made);
    }

    public ValueNetwork Network { get; }

    public NetworkWeights Weights { get; }

    public void Dispose()
    {
        Network.Dispose();
        foreach (var tensor in made)
        {
            tensor.Dispose();
        }
    }
}
