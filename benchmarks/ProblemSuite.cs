using System.CommandLine;
using System.Diagnostics;
using static SafeFbsde.Benchmarks.Table;

namespace SafeFbsde.Benchmarks;

/// <summary>Trains each <see cref="KnownProblem"/> with nothing set but the seed. A seed that breaks a limit misses its target.</summary>
internal static class ProblemSuite
{
    public static Command Command()
    {
        var seeds = new Option<int>("--seeds") { Description = "The number of seeds, counted from 0.", DefaultValueFactory = _ => 5 };
        var names = new Argument<string[]>("name") { Description = "The models to train; all by default." };
        names.AcceptOnlyFromAmong([.. KnownProblem.All.Select(problem => problem.Name)]);
        var network = new Option<NetworkKind?>("--network") { Description = "Instead of the default, to compare them." };
        var command = new Command("problems", "Problems from many fields, trained with defaults, beside their optima.") { seeds, names, network };
        command.SetAction(given => Run(given.GetValue(seeds), given.GetValue(names) ?? [], given.GetValue(network)));
        return command;
    }

    private static int Run(int seeds, string[] names, NetworkKind? network)
    {
        if (seeds < 1)
        {
            Console.Error.WriteLine("--seeds must be at least 1.");
            return 2;
        }

        Header("model", "optimum", "target", "test cost", "over optimum", "violations in training", "in test", "seconds", "met");
        bool allMet = true;
        foreach (KnownProblem problem in KnownProblem.All.Where(problem => names.Length == 0 || names.Contains(problem.Name)))
        {
            allMet &= Measure(problem, seeds, network);
        }

        return allMet ? 0 : 1;
    }

    private static bool Measure(KnownProblem problem, int seeds, NetworkKind? network)
    {
        string[] known = [problem.Name, Cost(problem.Optimum), Cost(problem.Target)];
        List<(Audit Training, Audit Test, double Seconds)> runs = [];
        try
        {
            for (int seed = 0; seed < seeds; seed++)
            {
                var watch = Stopwatch.StartNew();
                TrainingResult result = Trainer.Train(problem.System, new TrainingOptions { Seed = seed, Network = network });
                runs.Add((result.Training, result.Test, watch.Elapsed.TotalSeconds));
            }
        }
        catch (Exception fault)
        {
            string message = fault.Message.ReplaceLineEndings(" ").Replace("|", "\\|", StringComparison.Ordinal);
            Row([.. known, $"seed {runs.Count} threw {fault.GetType().Name}: {message}", "-", "-", "-", "-", "no"]);
            return false;
        }

        int met = runs.Count(run => run.Test.Cost <= problem.Target && run.Training.LimitViolations + run.Test.LimitViolations == 0);
        double[] costs = [.. runs.Select(run => run.Test.Cost)];
        Row(
        [
            .. known, Range(costs, Cost), Range(costs, cost => Excess((cost - problem.Optimum) / Math.Abs(problem.Optimum))),
            $"{runs.Sum(run => run.Training.LimitViolations):N0}", $"{runs.Sum(run => run.Test.LimitViolations):N0}",
            Range([.. runs.Select(run => run.Seconds)], seconds => $"{seconds:F1}"), met == seeds ? "yes" : $"no, {met} of {seeds}",
        ]);
        return met == seeds;
    }

    public static string Cost(double cost) => Math.Abs(cost) is >= 1e4 and < 1e9 ? $"{cost:N0}" : $"{cost:G4}";

    public static string Range(double[] values, Func<double, string> show) =>
        string.Join(" to ", new[] { values.Min(), values.Max() }.Select(show).Distinct());
}
