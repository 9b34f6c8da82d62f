using SafeFbsde.Fused;
using Floats = System.Numerics.Vector<float>;

namespace SafeFbsde.Training;

/// <summary>Finds the unit of one side's slack, in which its violations are weighed against those of the others.</summary>
/// <param name="frame">The problem.</param>
/// <param name="pool">Explored states.</param>
/// <param name="side">The side.</param>
/// <param name="spreads">Each state's unit.</param>
internal sealed class SideSurvey(StateFrame frame, StatePool pool, int side, double[] spreads)
{
    private const int Sample = 512, Nearest = Sample / 8;

    /// <summary>The half width of an even distribution, in its standard deviations.</summary>
    private const double HalfWidth = 1.7;

    private readonly Terms<Floats> _model = frame.CreateModel();
    private readonly Floats[] _x = new Floats[spreads.Length], _bar = new Floats[spreads.Length];
    private readonly Floats[] _slack = new Floats[frame.Problem.Info.Constraints.Count];

    public (double Size, bool IsAffine) Measure()
    {
        List<Point> points = [];
        bool moves = false;
        for (int tile = 0; tile < Sample / Lanes.Count; tile++)
        {
            Floats t = pool.LoadSample(tile, Sample, _x), slack = Differentiate(t);
            moves |= slack != Slack(default);
            points.AddRange(Enumerable.Range(0, Lanes.Count).Select(lane =>
                new Point(pool.SampleIndex(tile, lane, Sample), slack[lane], [.. _bar.Select((bar, i) => bar[lane] * spreads[i])])));
        }

        Point[] nearest =
            [.. points.Where(point => double.IsFinite(point.Slack + point.Slope.Sum())).OrderBy(point => point.Slack).Take(Nearest)];
        if (nearest.Length == 0)
        {
            return (1, false);
        }

        // The slack across the states' spread; but a side that exploration has not come near must still be felt.
        double size = Math.Max(HalfWidth * Math.Sqrt(nearest.Average(point => point.Slope.Sum(slope => slope * slope))), nearest[^1].Slack);
        bool isAffine = !moves && points.TrueForAll(point => point.Slope.AsSpan().SequenceEqual(points[0].Slope));

        // However wide the room, running through a small obstacle must count for as much as any other break.
        size = !isAffine && Depth(nearest) is > 0 and var depth ? Math.Min(size, 2 * depth) : size;
        return (size > 1e-30 ? size : 1, isAffine);
    }

    /// <summary>How far below zero the slack goes, along its steepest descent from the nearest states.</summary>
    private double Depth(Point[] nearest)
    {
        const int Descents = 40;
        Floats t = default, length = Floats.One;
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            t.Lane(lane) = (float)(pool.Load(nearest[lane * nearest.Length / Lanes.Count].Index, lane, _x) * frame.Problem.StepSize);
        }

        for (int descent = 0; descent < Descents; descent++)
        {
            Floats before = Differentiate(t), squares = new(1e-30f);
            Floats[] start = [.. _x], slope = [.. _bar.Select((bar, i) => bar * (float)spreads[i])];
            squares = slope.Aggregate(squares, (sum, entry) => sum + (entry * entry));
            for (int i = 0; i < _x.Length; i++)
            {
                _x[i] -= length * slope[i] * (float)spreads[i] / System.Numerics.Vector.SquareRoot(squares);
            }

            var fell = Numerics.Mask<Floats>.Less(Slack(t), before);
            (~fell).Copy(start, _x);
            length = fell.Select(length, length * 0.5f);
        }

        Floats lowest = Slack(t);
        return -Enumerable.Range(0, Lanes.Count).Min(lane => lowest[lane]);
    }

    private Floats Slack(Floats t)
    {
        _model.Sides(t, _x, _slack);
        return _slack[side];
    }

    /// <summary>Returns the slack, and leaves its gradient in the adjoint.</summary>
    private Floats Differentiate(Floats t)
    {
        Array.Clear(_slack);
        Array.Clear(_bar);
        _slack[side] = Floats.One;
        _model.SidesAdjoint(t, _x, _slack, _bar);
        return Slack(t);
    }

    private sealed record Point(int Index, double Slack, double[] Slope);
}
