using SafeFbsde.Engines;
using SafeFbsde.Fused;

namespace SafeFbsde;

/// <summary>What runs the trajectories. Engines compute the same loss and gradient from the same weights and noise.</summary>
public abstract class Engine
{
    internal Engine()
    {
    }

    /// <summary>The default: network, generated terms, QP and their adjoints in managed SIMD code on all cores.</summary>
    public static Engine Fused { get; } = new FusedEngine();

    /// <summary>The name in summaries: <c>fused</c> or <c>torch</c>.</summary>
    public abstract string Name { get; }

    /// <summary>Whether it runs a user's own network, which predicts Vx with no plan.</summary>
    internal virtual bool BringsNetwork => false;

    /// <summary>About how many bytes a session needs for passes of so many trajectories.</summary>
    internal abstract double Memory(Problem problem, SessionOptions options, int trajectories);

    internal abstract EngineSession Open(Problem problem, SessionOptions options);
}
