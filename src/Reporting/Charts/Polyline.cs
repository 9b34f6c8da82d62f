namespace SafeFbsde.Reporting.Charts;

/// <summary>Prepares lines for drawing.</summary>
internal static class Polyline
{
    private const double Tolerance = 0.25 * Frame.Unit;

    /// <summary>The stretches between points that are not finite, without the points that would not show.</summary>
    public static IEnumerable<List<Point>> Stretches(IReadOnlyList<Point> points, Frame frame)
    {
        List<Point> stretch = [];
        foreach (Point point in points.Append(new Point(double.NaN, double.NaN)))
        {
            if (point.IsFinite)
            {
                stretch.Add(frame.Near(point));
            }
            else if (stretch.Count > 0)
            {
                yield return Simplify(stretch, frame);
                stretch = [];
            }
        }
    }

    /// <summary>Ramer, Douglas and Peucker's method. Unlike thinning, it keeps every peak.</summary>
    private static List<Point> Simplify(List<Point> points, Frame frame)
    {
        Point[] placed = [.. points.Select(frame.Place)];
        List<Point> kept = [points[0]];
        Stack<int> ends = new(points.Count > 1 ? [points.Count - 1] : []);
        for (int from = 0; ends.TryPeek(out int to);)
        {
            (int farthest, double distance) = (to, Tolerance);
            for (int i = from + 1; i < to; i++)
            {
                double off = Distance(placed[i], placed[from], placed[to]);
                (farthest, distance) = off > distance ? (i, off) : (farthest, distance);
            }

            if (farthest == to)
            {
                kept.Add(points[from = ends.Pop()]);
            }
            else
            {
                ends.Push(farthest);
            }
        }

        return kept;
    }

    private static double Distance(Point point, Point from, Point to)
    {
        (double dx, double dy, double x, double y) = (to.X - from.X, to.Y - from.Y, point.X - from.X, point.Y - from.Y);
        double along = Math.Clamp(((x * dx) + (y * dy)) / Math.Max(1e-12, (dx * dx) + (dy * dy)), 0, 1);
        (x, y) = (x - (along * dx), y - (along * dy));
        return Math.Sqrt((x * x) + (y * y));
    }
}
