using static SafeFbsde.Benchmarks.Table;

namespace SafeFbsde.Benchmarks;

/// <summary>The fused engine at ten times the batch, the horizon and the iterations.</summary>
internal static class Scaling
{
    public static void Run()
    {
        Header("task", "change", "ms an iteration", "times the first", "peak MB");
        foreach (string task in new[] { "Pendulum", "FourCars" })
        {
            int batch = TrainingRun.System(task).Info.Batch;
            (string Change, string Model, string Options)[] cases =
            [
                ("none", task, "--iterations 100"),
                ("10 times the batch", task, $"--iterations 100 --batch {10 * batch}"),
                ("10 times the steps", task + "Fine", "--iterations 100"),
                ("10 times the iterations", task, "--iterations 1000"),
                ("100 times the batch", task, $"--iterations 3 --batch {100 * batch}"),
            ];
            TrainingRun?[] runs = TrainingRun.InTurns(3, [.. cases.Select(each => (each.Model, each.Options + " --warm"))]);
            foreach ((string change, TrainingRun? run) in cases.Select(each => each.Change).Zip(runs))
            {
                Row(task, change, Figure(run?.Milliseconds), Figure(run?.Milliseconds / runs[0]?.Milliseconds), $"{run?.PeakMegabytes:F0}");
            }
        }
    }
}
