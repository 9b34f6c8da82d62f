namespace SafeFbsde.Network;

/// <summary>What a network is: the one account of it that the engines, the policy file and the export all read.</summary>
internal abstract class NetworkDescription(int inputs, int hidden, int outputs, WeightLayout layout)
{
    /// <summary>The name in stored files.</summary>
    public abstract string Name { get; }

    public int Inputs => inputs;

    /// <summary>The width of each hidden layer.</summary>
    public int Hidden => hidden;

    public int Outputs => outputs;

    public WeightLayout Layout => layout;

    /// <summary>About how many floats a backward sweep keeps for each trajectory and step.</summary>
    public abstract int TapeWidth { get; }

    public static NetworkDescription Of(NetworkKind kind, int inputs, int hidden, int outputs) => kind switch
    {
        NetworkKind.Lstm => new LstmNetwork(inputs, hidden, outputs),
        NetworkKind.Memoryless => new MemorylessNetwork(inputs, hidden, outputs),
        _ => throw new ArgumentOutOfRangeException(nameof(kind)),
    };

    public static string NameOf(NetworkKind kind) => kind.ToString().ToLowerInvariant();

    /// <returns>Null when no built-in network has that name.</returns>
    public static NetworkKind? KindOf(string? name) =>
        Enum.GetValues<NetworkKind>().Where(kind => NameOf(kind) == name).Cast<NetworkKind?>().FirstOrDefault();

    /// <summary>The weights before training. The last layer is zero, so every seed starts from the same controller.</summary>
    public double[] InitialWeights(long seed)
    {
        var noise = new Noise(seed, NoiseUse.Weights, 0);
        double[] weights = new double[Layout.Length];
        foreach (WeightTensor tensor in Layout.Tensors)
        {
            double bound = InitialBound(tensor);
            for (int i = tensor.Offset; i < tensor.Offset + tensor.Length && bound > 0; i++)
            {
                weights[i] = bound * noise.Uniform(i);
            }
        }

        return weights;
    }

    /// <summary>Where the kernels want each weight.</summary>
    public abstract PackedLayout Pack();

    /// <param name="weights">Laid out by <see cref="Pack"/>.</param>
    /// <param name="rows">The number of trajectories.</param>
    /// <param name="steps">The number of steps to keep for a backward sweep, or 0 for none.</param>
    public abstract INetworkForward CreateForward(PackedWeights weights, int rows, int steps);

    /// <summary>A tensor's entries start uniform within this.</summary>
    protected abstract double InitialBound(WeightTensor tensor);
}
