using System.CommandLine;
using System.Diagnostics;
using static SafeFbsde.Benchmarks.ProblemSuite;
using static SafeFbsde.Benchmarks.Table;

namespace SafeFbsde.Benchmarks;

/// <summary>
/// Trains the problems that need a look-ahead with nothing set but the seed, and audits each policy and its filter at length.
/// </summary>
internal static class FilterSuite
{
    private static readonly string[] Models =
    [
        "Box", "Cruise", "Segway", "GymCartPole", "PlanarQuad", "Reactor", "Docking", "BoxedCartPole", "Fermenter", "Runaway", "Hop",
        "BalanceBoth", "Forklift", "Crane", "Telescope",
    ];

    public static Command Command()
    {
        var seeds = new Option<int[]>("--seeds") { AllowMultipleArgumentsPerToken = true, DefaultValueFactory = _ => [0, 1, 2, 3, 4] };
        var tests = new Option<int>("--tests") { Description = "Test trajectories a seed.", DefaultValueFactory = _ => 100_000 };
        var hostile = new Option<int>("--hostile") { Description = "Hostile trajectories a seed.", DefaultValueFactory = _ => 10_000 };
        var names = new Argument<string[]>("name") { Description = "The models to train; all by default." };
        names.AcceptOnlyFromAmong(Models);
        var command = new Command("filters", "Problems with weak actuators: cost, violations, and the filter under hostile controls.")
        {
            seeds, tests, hostile, names,
        };
        command.SetAction(given =>
        {
            Header("model", "plan", "test cost", "look-ahead", "broke in training", "in test", "under hostile controls", "seconds");
            foreach (string name in given.GetValue(names) is { Length: > 0 } chosen ? chosen : Models)
            {
                Show(name,
                    [.. given.GetRequiredValue(seeds).Select(seed => Measure(name, seed, given.GetValue(tests), given.GetValue(hostile)))]);
            }
        });
        return command;
    }

    private static Run Measure(string name, int seed, int tests, int hostile)
    {
        SdeSystem system = TrainingRun.System(name);
        var watch = Stopwatch.StartNew();
        TrainingResult result = Trainer.Train(system, new TrainingOptions { Seed = seed });
        double seconds = watch.Elapsed.TotalSeconds;

        // With nothing random, every test trajectory is the same one.
        var options = new EvaluationOptions { Seed = seed, Trajectories = tests };
        return new Run(
            result, result.Test.Problem.IsRandom ? result.Policy.Evaluate(system, options) : result.Test,
            result.Policy.Evaluate(system, options with { Hostile = true, Trajectories = hostile }), seconds);
    }

    private static void Show(string name, Run[] runs) => Row(
        name, Cost(runs[0].Result.Plan?.Cost ?? double.NaN), Range([.. runs.Select(run => run.Test.Cost)], Cost),
        Range([.. runs.Select(run => (double)run.Result.Filter.LookAheadSteps)], steps => $"{steps}"),
        $"{runs.Sum(run => run.Result.Training.LimitViolations):N0}", $"{runs.Sum(run => run.Test.LimitViolations):N0}",
        $"{runs.Sum(run => run.Hostile.LimitViolations):N0}", Range([.. runs.Select(run => run.Seconds)], seconds => $"{seconds:F1}"));

    private sealed record Run(TrainingResult Result, Audit Test, Audit Hostile, double Seconds);
}
