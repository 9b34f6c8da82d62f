using System.Globalization;
using CsCheck;
using SafeFbsde.Reporting.Charts;
using SafeFbsde.Reporting.Figures;

namespace SafeFbsde.Reporting.Tests;

public class GeometryTests
{
    private const string Seed = "0N0XIzNsQ0O2";

    private static readonly Extent View = new(-2, 2);

    [Fact]
    public void ARingKeepsItsHoleAndItsOutsideIsTheRest()
    {
        static bool InRing(double x, double y) => double.Hypot(x, y) is > 0.5 and < 1.5;

        Assert.Equal(2 * Math.PI, Region.Trace(InRing, View, View, 200, 200).Sum(Picture.Area), 0.02);
        Assert.Equal(16 - (2 * Math.PI), Region.Trace((x, y) => !InRing(x, y), View, View, 200, 200).Sum(Picture.Area), 0.02);
        Assert.Empty(Region.Trace((_, _) => false, View, View, 10, 10));
    }

    [Fact]
    public void ALineBreaksWhereItIsNotFiniteAndKeepsItsPeaks()
    {
        Point[] line = [.. Enumerable.Range(0, 1000).Select(i => new Point(i / 500.0, i == 300 ? 1 : i == 700 ? double.NaN : 0))];
        List<Point>[] stretches = [.. Polyline.Stretches(line, new Frame(View, View, 4000, 400))];

        Assert.Equal([[line[0], line[299], line[300], line[301], line[699]], [line[701], line[999]]], stretches);
    }

    [Fact]
    public void TicksLieInRangeAndReadAsTheirValuesAtAnyScale() => Gen.Select(Gen.Double[-1, 1], Gen.Double[-12, 0], Gen.Int[-40, 30]).Sample(
        (middle, width, scale) =>
        {
            Extent range = new Extent(middle * Math.Pow(10, scale), (middle + Math.Pow(10, width)) * Math.Pow(10, scale)).Padded(0.05);
            Tick[] ticks = Ticks.Linear(range, 7);
            Assert.InRange(ticks.Length, 2, 8);
            Assert.All(ticks, tick => Assert.InRange(range.ShareOf(tick.Value), -1e-6, 1 + 1e-6));
            Assert.All(ticks, tick => Assert.Equal(tick.Value, double.Parse(tick.Label, CultureInfo.InvariantCulture), range.Span / 1000));
        },
        seed: Seed,
        iter: 2000);

    [Fact]
    public void LogarithmicTicksAreLabelledWithTheValueItself()
    {
        Assert.Equal(["0.5", "1", "2", "5"], Ticks.Logarithmic(new Extent(Math.Log10(0.3), Math.Log10(7)), 7).Select(tick => tick.Label));
        Assert.Equal(["1", "10", "100", "1,000"], Ticks.Logarithmic(new Extent(-0.2, 3.9), 7).Select(tick => tick.Label));
    }
}
