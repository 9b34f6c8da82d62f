using System.CommandLine;
using System.Diagnostics;
using SafeFbsde.TestSupport;
using static SafeFbsde.Benchmarks.Table;

namespace SafeFbsde.Benchmarks;

/// <summary>Random linear-quadratic problems in odd units, trained with defaults and compared with their exact optima.</summary>
internal static class RiccatiSweep
{
    public static Command Command()
    {
        var count = new Option<int>("--count") { Description = "The number of problems.", DefaultValueFactory = _ => 200 };
        var first = new Option<int>("--first") { Description = "The seed of the first problem." };
        var command = new Command("riccati", "Random linear-quadratic problems in odd units, beside their optima.") { count, first };
        command.SetAction(given => Run(given.GetValue(first), given.GetValue(count)));
        return command;
    }

    private static int Run(int first, int count)
    {
        if (first < 0 || count < 1)
        {
            Console.Error.WriteLine("--count must be at least 1, and --first at least 0.");
            return 2;
        }

        // Compiling a few at a time shares the compiler's start, and still shows a failure early.
        Trial[] trials =
        [
            .. Enumerable.Range(first, count).Select(seed => new RandomLinearQuadratic(seed)).Chunk(25)
                .SelectMany(some => some.Zip(TestSupport.Models.CompileAll([.. some.Select(problem => problem.Text)]), Train)),
        ];
        int[] failed = [.. trials.Where(trial => !trial.Passed).Select(trial => trial.Seed)];
        Header("problems", "passed", "median excess", "worst excess", "median seconds", "seeds that failed");
        Row(
            $"{count}", $"{count - failed.Length}", Excess(Median(trials.Select(trial => trial.Excess))),
            Excess(trials.Max(trial => trial.Excess)), Figure(Median(trials.Select(trial => trial.Seconds))),
            failed.Length == 0 ? "none" : string.Join(", ", failed));
        return failed.Length == 0 ? 0 : 1;
    }

    private static Trial Train(RandomLinearQuadratic problem, SdeSystem system)
    {
        var watch = Stopwatch.StartNew();
        try
        {
            Audit test = Trainer.Train(system, new TrainingOptions { TestTrajectories = problem.TestTrajectories }).Test;
            if (!problem.IsMetBy(test))
            {
                Console.Error.WriteLine($"Seed {problem.Seed}: {Excess(problem.Excess(test))}");
            }

            return new Trial(problem.Seed, problem.IsMetBy(test), problem.Excess(test), watch.Elapsed.TotalSeconds);
        }
        catch (Exception fault)
        {
            Console.Error.WriteLine($"Seed {problem.Seed}: {fault.GetType().Name}: {fault.Message}");
            return new Trial(problem.Seed, false, double.PositiveInfinity, watch.Elapsed.TotalSeconds);
        }
    }

    private sealed record Trial(int Seed, bool Passed, double Excess, double Seconds);
}
