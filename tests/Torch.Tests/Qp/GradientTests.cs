using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

public class GradientTests
{
    private const double Step = 1e-6;

    [Theory]
    [InlineData(1, 2, false)]
    [InlineData(1, 2, true)]
    [InlineData(2, 3, false)]
    [InlineData(2, 3, true)]
    [InlineData(3, 4, false)]
    [InlineData(2, 3, true, QpMethod.InteriorPoint)]
    [InlineData(3, 4, false, QpMethod.InteriorPoint)]
    public void GradientsMatchFiniteDifferencesOfTheExactSolution(int n, int rows, bool bounded, QpMethod method = QpMethod.Automatic)
    {
        var problems = RandomProblems.Generic(11, n, rows, 40, bounded) with { Method = method };
        var weights = new[] { 1, -0.7, 0.4 }[..n];
        var answers = problems.Solve(weights);
        Assert.Contains(answers, solved => solved.Status == QpLayerStatus.Constrained);
        Assert.Contains(answers, solved => solved.Status == QpLayerStatus.Infeasible);
        foreach (var (sample, solved) in problems.Samples.Zip(answers))
        {
            double Loss() => BruteForce.Solve(problems, sample).U.Zip(weights, (u, w) => u * w).Sum();
            double[][] inputs = [sample.Q, .. sample.C, sample.D];
            Near.Equal(
                [.. inputs.SelectMany(input => input.Select((_, i) => Slope(Loss, change => input[i] += change)))],
                [.. solved.ByQ, .. solved.ByC, .. solved.ByD],
                solved.Status == QpLayerStatus.Infeasible ? 1e-4 : 1e-7,
                () => problems.Describe(sample));
        }
    }

    [Fact]
    public void TheGradientOfRMatchesFiniteDifferences()
    {
        using var scope = NewDisposeScope();
        var problems = RandomProblems.Generic(3, 3, 3, 20, bounded: false);
        var r = Problems.Matrix(problems.R).detach().requires_grad_();
        using var layer = new QpLayer(r);
        var (q, c, d) = problems.Tensors();
        layer.Solve(q, c, d).Control.sum().backward();

        double Loss() => problems.Samples.Sum(sample => BruteForce.Solve(problems, sample).U.Sum());
        var expected = from i in Enumerable.Range(0, 3)
                       from j in Enumerable.Range(0, 3)
                       select Slope(Loss, change =>
                       {
                           problems.R[i][j] += change / 2;
                           problems.R[j][i] += change / 2;
                       });
        Near.Equal([.. expected], Problems.Read(r.grad), 1e-7);
    }

    [Fact]
    public void SinglePrecisionGivesTheDoubleAnswerRounded()
    {
        var problems = RandomProblems.Degenerate(4, 3, 4, 64, bounded: true);
        static double[] All(Solved solved) => [.. solved.U, .. solved.ByQ, .. solved.ByC, .. solved.ByD];
        foreach (var (wide, narrow) in problems.Solve().Zip(problems.Solve(type: ScalarType.Float32)))
        {
            Assert.Equal(All(wide).Select(value => (double)(float)value), All(narrow));
        }
    }

    private static double Slope(Func<double> loss, Action<double> nudge)
    {
        nudge(Step);
        var above = loss();
        nudge(-2 * Step);
        var below = loss();
        nudge(Step);
        return (above - below) / (2 * Step);
    }
}
