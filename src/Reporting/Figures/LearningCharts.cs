using SafeFbsde.Reporting.Charts;
using SafeFbsde.Training;

namespace SafeFbsde.Reporting.Figures;

/// <summary>The learning curves.</summary>
internal static class LearningCharts
{
    public static Chart Cost(Run run) => Curves(run, "Cost and learned value", (point => point.Cost, Ink.Test), (point => point.Value0, Ink.Worst));

    public static Chart Loss(Run run) => Curves(run, "Loss", (point => point.Loss, Ink.Training with { Opacity = 1 }));

    private static Chart Curves(Run run, string title, params (Func<CurvePoint, double> Value, Ink Ink)[] curves)
    {
        CurvePoint[] points = [.. run.Result.History.Curve.Where(point => point.Iteration > 0)];
        var range = Extent.Of(curves.SelectMany(curve => points.Select(curve.Value)));
        bool logarithmic = !range.IsEmpty && range.Low > 0 && range.High > 8 * range.Low;
        double Scale(double value) => logarithmic ? Math.Log10(value) : value;
        return new Chart(
            logarithmic ? title + ", on a log scale" : title,
            "iteration",
            new Extent(0, Math.Max(2, run.Result.Iterations)),
            new Extent(Scale(range.Low), Scale(range.High)).Padded(0.05),
            [.. curves.Select(curve => new Layer([.. points.Select(point => new Point(point.Iteration, Scale(curve.Value(point))))], curve.Ink))])
        {
            IsLogarithmic = logarithmic,
            Counts = true,
        };
    }
}
