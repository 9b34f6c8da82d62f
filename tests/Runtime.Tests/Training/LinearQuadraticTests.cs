using SafeFbsde.TestSupport;

namespace SafeFbsde.Runtime.Tests.Training;

public class LinearQuadraticTests
{
    private static readonly RandomLinearQuadratic[] Problems = [.. Enumerable.Range(0, 6).Select(seed => new RandomLinearQuadratic(seed))];
    private static readonly SdeSystem[] Compiled = Models.CompileAll([.. Problems.Select(problem => problem.Text)]);

    public static TheoryData<int> Seeds => [.. Problems.Select(problem => problem.Seed)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void TrainingWithDefaultsReachesTheRiccatiCostInAnyUnits(int seed)
    {
        RandomLinearQuadratic problem = Problems[seed];
        Audit test = Trainer.Train(Compiled[seed], new TrainingOptions { TestTrajectories = problem.TestTrajectories }).Test;
        Assert.True(problem.IsMetBy(test), $"The cost is {test.Cost} ± {test.CostStdError}, not {problem.Optimum}, for\n{problem.Text}");
        Assert.InRange(test.CostStdError / problem.Optimum, 0, RandomLinearQuadratic.Tolerance / 4);
    }

    /// <summary>The cost is quadratic in each independent random number, so its second differences give its mean exactly.</summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    public void TheRiccatiGainsHaveTheRiccatiCostOnTheCompiledModel(int seed)
    {
        ModelInfo info = Compiled[seed].Info;
        double[] spread = new double[info.States.Count];
        Compiled[seed].CreateScalarTerms().Start(new double[spread.Length], spread);
        Push[] deviations =
        [
            .. spread.Select((size, i) => new Push(Input.State, 0, i, info.Starts[i] == StartKind.Uniform ? size / Math.Sqrt(3) : size)),
            .. from step in Enumerable.Range(0, info.Steps)
               from i in Enumerable.Range(0, info.Noises.Count)
               select new Push(Input.Noise, step, i, Math.Sqrt(info.StepSize)),
        ];
        double calm = Cost(seed, default);
        double mean = calm + deviations.Sum(push => ((Cost(seed, push) + Cost(seed, push.Reversed)) / 2) - calm);
        Near.Relative(Problems[seed].Optimum, mean, 1e-6);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void NoChangeToOneControlImprovesOnTheRiccatiGains(int seed)
    {
        SdeSystem system = Compiled[seed];
        double[][] weight = system.ControlWeight();
        double calm = Cost(seed, default);
        Assert.All(
            from step in Enumerable.Range(0, system.Info.Steps)
            from i in Enumerable.Range(0, weight.Length)
            select new Push(Input.Control, step, i, 1e-3 * Math.Sqrt(calm / (weight[i][i] * system.Info.StepSize))),
            push => Assert.True(Math.Min(Cost(seed, push), Cost(seed, push.Reversed)) > calm));
    }

    /// <summary>The cost of the Riccati gains from the mean start, with no disturbance but one push.</summary>
    private static double Cost(int seed, Push push)
    {
        (ScalarTerms terms, ModelInfo info) = (Compiled[seed].CreateScalarTerms(), Compiled[seed].Info);
        double[] x = Compiled[seed].Start(), next = new double[x.Length], unused = new double[x.Length], cost = [0];
        double total = 0;
        for (int step = 0; step < info.Steps; step++)
        {
            push.Apply(Input.State, step, x);
            double[] u = Problems[seed].Control(step, x), dw = new double[info.Noises.Count];
            push.Apply(Input.Control, step, u);
            push.Apply(Input.Noise, step, dw);
            terms.Advance(step * info.StepSize, info.StepSize, x, u, dw, next, unused, cost);
            (x, next, total) = (next, x, total + cost[0]);
        }

        terms.Terminal(info.Steps * info.StepSize, x, cost, unused);
        return total + cost[0];
    }

    private enum Input
    {
        State,
        Control,
        Noise,
    }

    private readonly record struct Push(Input Input, int Step, int Index, double Size)
    {
        public Push Reversed => this with { Size = -Size };

        public void Apply(Input input, int step, double[] values)
        {
            if (input == Input && step == Step)
            {
                values[Index] += Size;
            }
        }

        // The generated one would print Reversed, without end.
        public override string ToString() => $"{Size} on {Input} {Index} at step {Step}";
    }
}
