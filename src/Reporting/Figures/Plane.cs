using SafeFbsde.Reporting.Charts;

namespace SafeFbsde.Reporting.Figures;

/// <summary>The <c>plot</c> pairs that share a picture, such as <c>px[i], py[i]</c> for every i. Each pair is a body that moves in it.</summary>
internal sealed class Plane
{
    private const int MostTrainingLines = 96, MostTestLines = 64;

    private readonly Run _run;
    private readonly (int X, int Y)[] _bodies;
    private readonly LimitProbe _still, _moving;
    private readonly Extent _across, _up;

    private Plane(Run run, (int X, int Y)[] bodies)
    {
        (_run, _bodies) = (run, bodies);
        bool OnOneBody(LimitInfo limit) => bodies.Any(body => limit.States.All(state => state == body.X || state == body.Y));
        _still = new LimitProbe(run, limit => !limit.MovesWithTime && OnOneBody(limit));
        _moving = new LimitProbe(run, limit => limit.MovesWithTime && OnOneBody(limit));
        Spacing = FindSpacing();
        float[][] paths = [.. run.Training, .. run.Test.Samples, run.Worst, .. run.Plans];
        Extent Range(Func<Point, double> axis) =>
            Extent.OfMost(paths.Select(path => Extent.Of(bodies.SelectMany(body => run.Track(path, body)).Select(axis)))).Padded(0.1);
        (_across, _up) = (Range(point => point.X), Range(point => point.Y));
    }

    /// <summary>The distance that the limits ask between any two bodies, or 0 if they ask no such simple thing.</summary>
    public double Spacing { get; }

    public bool IsShaded => _still.Limits.Length + _moving.Limits.Length > 0;

    public static IEnumerable<Plane> Of(Run run) => run.Info.Plots.Distinct()
        .GroupBy(pair =>
        {
            (string[] x, string[] y) = (run.Name(pair.X).Split('['), run.Name(pair.Y).Split('['));
            return x.Length > 1 && x[0] != y[0] && x[^1] == y[^1] ? (x[0], y[0]) : (run.Name(pair.X), run.Name(pair.Y));
        })
        .Select(bodies => new Plane(run, [.. bodies]));

    public Chart Training() => Draw("Training", _run.Worst, _ => Ink.Worst,
    [
        .. Spaced(_run.Training, MostTrainingLines).SelectMany(path => Lines(path, _ => Ink.Training)),
        .. Lines(_run.Worst, _ => Ink.Worst),
    ]);

    public Chart Test() =>
        Draw("Test", _run.Test.Samples[0], Colour, [.. Spaced(_run.Test.Samples, MostTestLines).SelectMany(path => Lines(path, Colour))]);

    private Ink Colour(int body) => Ink.Member(body, _bodies.Length);

    private IEnumerable<float[]> Spaced(float[][] paths, int lines) =>
        paths.Chunk(1 + ((paths.Length * _bodies.Length) - 1) / lines).Select(chunk => chunk[0]);

    private IEnumerable<Layer> Lines(float[] path, Func<int, Ink> ink) => _bodies.Select((body, i) => new Layer(_run.Track(path, body), ink(i)));

    private Chart Draw(string title, float[] animated, Func<int, Ink> ink, Layer[] layers) => new(
        title, Label(_bodies[0].X), _across, _up, [.. layers, .. _run.Plans.SelectMany(path => Lines(path, _ => Ink.Plan))])
    {
        IsPlane = true,
        YLabel = Label(_bodies[0].Y),
        Forbidden = frame => Regions(_still, frame, 0, 240),
        Overlay = frame => Markup.Tag($"""
            {(_moving.Moves ? Animation.Regions(frame, share => Regions(_moving, frame, _run.Horizon.At(share), 64)) : [])}
            {_bodies.Select((body, i) => Animation.Body(frame, _run.Track(animated, body), ink(i), frame.IsToScale ? Spacing : 0))}
            """),
    };

    private string Label(int state) => _bodies.Length > 1 ? Run.Family(_run.Name(state)) : _run.Name(state);

    /// <summary>Where at least one of the bodies may not be.</summary>
    private IEnumerable<Point[]> Regions(LimitProbe probe, Frame frame, double t, int resolution)
    {
        bool Forbids(double x, double y)
        {
            foreach ((int X, int Y) body in _bodies)
            {
                (probe.State[body.X], probe.State[body.Y]) = (x, y);
            }

            return probe.IsBroken(t);
        }

        return probe.Limits.Length == 0 ? [] : Region.Trace(Forbids, frame.X, frame.Y, resolution, resolution);
    }

    /// <summary>Measures the first limit between two bodies, and then checks that each such limit is that same circle.</summary>
    private double FindSpacing()
    {
        double spacing = 0;
        int pairs = 0;
        foreach (((int X, int Y) one, (int X, int Y) other) in _bodies.SelectMany((one, i) => _bodies.Skip(i + 1).Select(other => (one, other))))
        {
            int[] states = [one.X, one.Y, other.X, other.Y];
            var probe = new LimitProbe(_run, limit => limit.States.Count == 4 && !limit.MovesWithTime && limit.States.All(states.Contains));
            bool TooNear(double distance, double angle)
            {
                probe.State[other.X] = probe.State[one.X] + (distance * Math.Cos(angle));
                probe.State[other.Y] = probe.State[one.Y] + (distance * Math.Sin(angle));
                return probe.IsBroken(0);
            }

            spacing = pairs++ == 0 ? Region.FirstEdge(distance => TooNear(distance, 0), 0, 1e-4) : spacing;
            if (!Enumerable.Range(0, 5).All(angle => TooNear(0.99 * spacing, angle) && !TooNear(1.01 * spacing, angle)))
            {
                return 0;
            }
        }

        return spacing;
    }
}
