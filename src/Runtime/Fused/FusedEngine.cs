using SafeFbsde.Engines;

namespace SafeFbsde.Fused;

internal sealed class FusedEngine : Engine
{
    public override string Name => "fused";

    internal override EngineSession Open(Problem problem, SessionOptions options) => new FusedSession(problem, options);
}
