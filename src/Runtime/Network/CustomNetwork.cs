namespace SafeFbsde.Network;

/// <summary>A user's own network, of which the runtime knows the tensors alone.</summary>
internal sealed class CustomNetwork(int states, WeightLayout layout) : NetworkDescription(states, 0, states, layout)
{
    public const string Custom = "custom";

    public override string Name => Custom;

    public override int TapeWidth => throw CannotRun();

    /// <summary>What training leaves alone. It is set beforehand: from the seeded network, and then from any checkpoint.</summary>
    public IReadOnlyList<FrozenTensor> Frozen { get; set; } = [];

    public static ModelException CannotRun() => new(
        "This policy holds the weights of a user's own network, which only that network's TorchSharp code can run. " +
        "Train with the built-in network to evaluate, deploy or export without libtorch.");

    public override PackedLayout Pack() => throw CannotRun();

    public override INetworkForward CreateForward(PackedWeights weights, int rows, int steps) => throw CannotRun();

    protected override double InitialBound(WeightTensor tensor) => throw CannotRun();
}
