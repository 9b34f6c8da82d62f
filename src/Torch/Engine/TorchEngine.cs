using SafeFbsde.Engines;
using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>
/// Trains by TorchSharp's autograd over the generated tensor code and <see cref="QpLayer"/>. It computes the same loss and gradient
/// as <see cref="Engine.Fused"/>, more slowly, but on any device, in float64 if asked, and with any network.
/// </summary>
public sealed class TorchEngine : Engine
{
    /// <inheritdoc/>
    public override string Name => "torch";

    /// <summary>Where to work; the CPU by default.</summary>
    public Device? Device { get; init; }

    /// <summary>float32, the default, or float64. The QP is always solved in float64.</summary>
    public ScalarType Precision { get; init; } = ScalarType.Float32;

    /// <summary>How the QP layer solves. <see cref="QpMethod.InteriorPoint"/> is the paper's Algorithm 2 alone.</summary>
    public QpMethod QpMethod { get; init; }

    /// <summary>
    /// Makes a network of your own, which predicts Vx with no plan. It must return a new one at each call. Torch's random numbers
    /// follow the run's seed while it does, and the engine disposes of what it returns.
    /// </summary>
    public Func<ModelInfo, ValueNetwork>? Network { get; init; }

    internal override bool BringsNetwork => Network is not null;

    /// <summary>Autograd keeps some hundred tensors for each step and stage, each with a fixed overhead beside its entries.</summary>
    internal override double Memory(Problem problem, SessionOptions options, int trajectories)
    {
        const double BytesAStage = 100_000, EntriesAColumn = 20;
        double stages = problem.Steps * (1.0 + (4 * problem.Scheme.Substeps));
        double entries = (2 * options.Network.TapeWidth) + (EntriesAColumn * TorchSession.Width(problem));
        return stages * (BytesAStage + (sizeof(float) * entries * Math.Min(trajectories, TorchSession.BatchSize(problem))));
    }

    internal override EngineSession Open(Problem problem, SessionOptions options)
    {
        if (problem.Model is not ITensorSystem || problem.Plant is not ITensorSystem)
        {
            throw new ModelException(
                $"{problem.Info.Name} was compiled without tensor code, which the torch engine needs. " +
                "Reference SafeFbsde.Torch from the project that holds the model, or use the fused engine.");
        }

        if (options.Cluster.Size > 1)
        {
            throw new ArgumentException(
                $"The torch engine runs in one process, but the cluster has {options.Cluster.Size}. Use the fused engine, or no cluster.");
        }

        Libtorch.Require(Device, Precision);
        return new TorchSession(this, problem, options);
    }
}
