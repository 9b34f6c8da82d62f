using SafeFbsde.Reporting.Charts;

namespace SafeFbsde.Reporting.Figures;

/// <summary>Finds where a condition holds by trying it, so that a limit of any form can be shaded.</summary>
internal static class Region
{
    private const int Bisections = 24;

    /// <summary>
    /// Polygons that cover the part of a view where the condition holds. Each of <paramref name="columns"/> vertical lines is
    /// scanned at <paramref name="rows"/> places, and the stretches found are joined to their neighbours.
    /// </summary>
    public static IEnumerable<Point[]> Trace(
        Func<double, double, bool> holds, Extent across, Extent up, int columns, int rows, int bisections = Bisections)
    {
        List<List<(double X, Extent Y)>> open = [];
        double half = across.Span / columns / 2;
        for (int column = 0; column <= columns; column++)
        {
            double x = across.At((column + 0.5) / columns);
            List<Extent> found = column < columns ? Stretches(y => holds(x, y), up, rows, bisections) : [];
            List<List<(double X, Extent Y)>> next = [.. found.Select(_ => new List<(double, Extent)>())];
            foreach (List<(double X, Extent Y)> strip in open)
            {
                // A strip ends where it forks or meets another.
                int heir = found.FindIndex(stretch => Overlap(stretch, strip[^1].Y));
                if (found.Count(stretch => Overlap(stretch, strip[^1].Y)) == 1 && open.Count(other => Overlap(found[heir], other[^1].Y)) == 1)
                {
                    next[heir] = strip;
                }
                else
                {
                    yield return Outline([(strip[0].X - half, strip[0].Y), .. strip, (strip[^1].X + half, strip[^1].Y)]);
                }
            }

            open = next;
            for (int i = 0; i < found.Count; i++)
            {
                open[i].Add((x, found[i]));
            }
        }
    }

    /// <summary>The first place at which the condition changes, on the way from a start in steps that grow; NaN if there is none.</summary>
    public static double FirstEdge(Func<double, bool> holds, double start, double step)
    {
        bool first = holds(start);
        for (double near = 0, far = step; Math.Abs(far) < 1e9 * Math.Abs(step); (near, far) = (far, (1.2 * far) + step))
        {
            if (holds(start + far) != first)
            {
                return Edge(holds, start + near, start + far, Bisections);
            }
        }

        return double.NaN;
    }

    private static List<Extent> Stretches(Func<double, bool> holds, Extent range, int rows, int bisections)
    {
        List<Extent> found = [];
        bool inside = holds(range.Low);
        double from = range.Low;
        for (int row = 1; row <= rows; row++)
        {
            if (holds(range.At((double)row / rows)) != inside)
            {
                double edge = Edge(holds, range.At((row - 1.0) / rows), range.At((double)row / rows), bisections);
                found.AddRange(inside ? [new Extent(from, edge)] : []);
                (from, inside) = (edge, !inside);
            }
        }

        return inside ? [.. found, new Extent(from, range.High)] : found;
    }

    private static double Edge(Func<double, bool> holds, double near, double far, int bisections)
    {
        bool first = holds(near);
        for (int i = 0; i < bisections; i++)
        {
            double middle = (near + far) / 2;
            (near, far) = holds(middle) == first ? (middle, far) : (near, middle);
        }

        return (near + far) / 2;
    }

    private static bool Overlap(Extent one, Extent other) => one.Low <= other.High && other.Low <= one.High;

    private static Point[] Outline((double X, Extent Y)[] strip) =>
        [.. strip.Select(slice => new Point(slice.X, slice.Y.Low)), .. Enumerable.Reverse(strip).Select(slice => new Point(slice.X, slice.Y.High))];
}
