using CsCheck;

namespace SafeFbsde.Torch.Tests;

public class EnumerationTests
{
    private static readonly Gen<(int Seed, int Controls, int Rows, bool Bounded)> Shapes =
        Gen.Select(Gen.Int[0, 1_000_000], Gen.Int[1, 3], Gen.Int[1, 5], Gen.Bool);

    [Theory]
    [InlineData(QpMethod.Automatic)]
    [InlineData(QpMethod.InteriorPoint)]
    public void GenericProblemsAgree(QpMethod method) => ForEachShape(shape =>
        Compare(RandomProblems.Generic(shape.Seed, shape.Controls, shape.Rows, 12, shape.Bounded) with { Method = method }));

    [Theory]
    [InlineData(QpMethod.Automatic)]
    [InlineData(QpMethod.InteriorPoint)]
    public void DegenerateProblemsAgree(QpMethod method) => ForEachShape(shape =>
        Compare(RandomProblems.Degenerate(shape.Seed, shape.Controls, shape.Rows, 12, shape.Bounded) with { Method = method }));

    [Fact]
    public void ScalingRowsByABillionEitherWayChangesNoFeasibleAnswer() => ForEachShape(shape =>
    {
        var problems = RandomProblems.Degenerate(shape.Seed, shape.Controls, shape.Rows, 12, shape.Bounded);
        foreach (var (plain, scaled) in problems.Solve().Zip(problems.Rescaled(shape.Seed, 30).Solve()))
        {
            Assert.Equal(plain.Status, scaled.Status);
            if (plain.Status != QpLayerStatus.Infeasible)
            {
                Near.Equal(plain.U, scaled.U);
            }
        }
    });

    [Theory]
    [InlineData(2, 300)]
    [InlineData(8, 200)]
    public void HundredsOfRowsMeetTheOptimalityConditions(int n, int rows)
    {
        var problems = RandomProblems.Generic(5, n, rows, 8, bounded: false);
        var feasible = problems.Samples.Select(sample => sample with { D = [.. sample.D.Select(d => 0.1 + Math.Abs(d))] });
        problems = problems with { Samples = [.. feasible] };
        foreach (var (sample, solved) in problems.Samples.Zip(problems.Solve()))
        {
            var excess = sample.C.Select((row, i) => Dot(row, solved.U) - sample.D[i]).ToArray();
            Assert.Equal(QpLayerStatus.Constrained, solved.Status);
            Assert.InRange(excess.Max(), -1e-12, 1e-12);

            // Multipliers fitted to the tight rows must be positive and cancel the objective's gradient.
            using var scope = TorchSharp.torch.NewDisposeScope();
            var tight = Problems.Matrix([.. sample.C.Where((_, i) => excess[i] > -1e-10)]);
            double[] descent = [.. problems.R.Select((row, i) => -Dot(row, solved.U) - sample.Q[i])];
            var multipliers = TorchSharp.torch.tensor(descent).matmul(TorchSharp.torch.linalg.pinv(tight));
            Assert.All(Problems.Read(multipliers), multiplier => Assert.True(multiplier > 0));
            Near.Equal(descent, Problems.Read(multipliers.matmul(tight)), 1e-10);
        }
    }

    [Fact]
    public void AHundredConflictingRowsLeaveNoSlopeInTheSquaredViolation()
    {
        var problems = RandomProblems.Generic(6, 4, 100, 4, bounded: false);
        foreach (var (sample, solved) in problems.Samples.Zip(problems.Solve()))
        {
            var violations = sample.C.Select((row, i) => Math.Max(0, Dot(row, solved.U) - sample.D[i])).ToArray();
            Assert.Equal(QpLayerStatus.Infeasible, solved.Status);
            Assert.Equal(violations.Select(violation => violation > 0), solved.Violated);
            Near.Equal(new double[4], [.. solved.U.Select((_, j) => Dot([.. sample.C.Select(row => row[j])], violations))], 1e-6);
        }
    }

    // CsCheck's own seed fixes only its first case, so the cases are drawn from one fixed stream.
    private static void ForEachShape(Action<(int Seed, int Controls, int Rows, bool Bounded)> check)
    {
        var stream = new PCG(1, 2026);
        for (var i = 0; i < 80; i++)
        {
            check(Shapes.Generate(stream, null, out _));
        }
    }

    private static void Compare(Problems problems)
    {
        foreach (var (sample, solved) in problems.Samples.Zip(problems.Solve()))
        {
            var (u, violations) = BruteForce.Solve(problems, sample);
            var infeasible = violations.Any(violation => violation > 0);
            Assert.True(infeasible == (solved.Status == QpLayerStatus.Infeasible), $"{solved.Status}: {problems.Describe(sample)}");
            Near.Equal(u, solved.U, infeasible ? 1e-5 : 1e-11, () => problems.Describe(sample));
            var clear = violations.Zip(solved.Violated).Where(row => row.First is 0 or > 1e-4);
            Assert.True(clear.All(row => (row.First > 0) == row.Second), $"Wrong rows flagged: {problems.Describe(sample)}");
            Assert.All(solved.ByQ.Concat(solved.ByC).Concat(solved.ByD), slope => Assert.True(double.IsFinite(slope)));
        }
    }

    private static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();
}
