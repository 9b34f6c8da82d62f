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
            TrainingRun? first = null;
            foreach ((string change, string model, string options) in new[]
            {
                ("none", task, "--iterations 200"),
                ("10 times the batch", task, $"--iterations 200 --batch {10 * batch}"),
                ("10 times the steps", task + "Fine", "--iterations 200"),
                ("10 times the iterations", task, "--iterations 2000"),
                ("100 times the batch", task, $"--iterations 5 --batch {100 * batch}"),
            })
            {
                TrainingRun? run = TrainingRun.Measure(model, options);
                first ??= run;
                Row(task, change, Figure(run?.Milliseconds), Figure(run?.Milliseconds / first?.Milliseconds), $"{run?.PeakMegabytes:F0}");
            }
        }
    }
}
