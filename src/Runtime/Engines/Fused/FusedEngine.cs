using SafeFbsde.Engines;

namespace SafeFbsde.Fused;

internal sealed class FusedEngine : Engine
{
    public override string Name => "fused";

    internal override double Memory(Problem problem, SessionOptions options, int trajectories)
    {
        double tiles = Math.Ceiling((double)trajectories / Lanes.Count), weights = options.Network.Layout.Length;
        double floatsAStep = Tile.Width(problem) + (options.Trains ? options.Network.TapeWidth : 0);
        double tapes = Math.Min(options.Threads, tiles) * (problem.Steps + 2.0) * Lanes.Count * floatsAStep;
        return sizeof(float) * (tapes + (4 * weights) + (options.Trains ? Math.Min(tiles * weights, Buckets.MostFloats) : 0));
    }

    internal override EngineSession Open(Problem problem, SessionOptions options) => new FusedSession(problem, options);
}
