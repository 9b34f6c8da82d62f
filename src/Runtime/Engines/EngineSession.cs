using SafeFbsde.Audits;
using SafeFbsde.Network;

namespace SafeFbsde.Engines;

/// <param name="Network">The network to run, unless the engine brings its own.</param>
/// <param name="Threads">The most threads to use.</param>
/// <param name="Cluster">The processes that share the work.</param>
/// <param name="Trains">Whether gradients will be asked for.</param>
internal sealed record SessionOptions(NetworkDescription Network, int Threads, Cluster Cluster, bool Trains);

/// <summary>An engine at work on one problem. It keeps no state between passes that could change a result.</summary>
internal abstract class EngineSession : IDisposable
{
    public abstract NetworkDescription Network { get; }

    public virtual double[] InitialWeights(long seed) => Network.InitialWeights(seed);

    /// <summary>
    /// Runs the pass and writes what happened to <paramref name="tally"/>. Unless <paramref name="gradient"/> is empty, it gets
    /// the gradient of the mean loss, without weight decay. A trajectory that stops being finite adds nothing to it.
    /// </summary>
    /// <remarks>
    /// In a trajectory that breaks a limit, dL/dx is set to zero on the state that follows each infeasible step. The cost after
    /// a lost conflict has cliffs that no derivative sees, and its slope teaches the policy to lose sooner.
    /// </remarks>
    public abstract void Run(Pass pass, Tally tally, Span<double> gradient);

    /// <summary>Gives one trajectory of the last pass, by its number.</summary>
    public abstract void Trace(int trajectory, Trajectory target);

    public abstract void Dispose();
}
