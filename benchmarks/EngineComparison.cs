using SafeFbsde.Network;
using static SafeFbsde.Benchmarks.Table;

namespace SafeFbsde.Benchmarks;

/// <summary>Both engines and the PyTorch baselines, back to back on the same tasks, all with the paper's algorithm.</summary>
internal static class EngineComparison
{
    private static readonly (string Ours, string Baseline)[] Tasks =
        [("Pendulum", "pendulum"), ("CartPoleSwingUp", "cartpole-swingup"), ("CarObstacles", "car-obstacles"), ("FourCars", "four-cars")];

    public static void Run(string python)
    {
        double peak = MachinePeak.Measure();
        int cores = Environment.ProcessorCount;
        Console.WriteLine($"{cores} cores, {32 * Kernels.Width}-bit vectors, {peak / 1e9:F0} billion multiply-adds a second at most.");
        bool hasQpth = ChildProcess.Run(python, "-c", "import qpth") is not null;

        List<string[]> ratios = [];
        Header("ms an iteration (peak MB)", "fused", "fused, 1 thread", "torch engine", "PyTorch, closed form", "PyTorch + qpth");
        foreach ((string task, string name) in Tasks)
        {
            TrainingRun?[] ours = TrainingRun.InTurns(5, (task, "--paper --iterations 600"), (task, "--paper --iterations 600 --threads 1"));
            (TrainingRun? fused, TrainingRun? single) = (ours[0], ours[1]);
            TrainingRun? closedForm = new[] { 1, cores }.Distinct().Select(threads => Baseline(python, name, "closed-form", threads, 10))
                .OfType<TrainingRun>().MinBy(run => run.Milliseconds);
            TrainingRun? torch = TrainingRun.Measure(task, "--paper --torch --iterations 40"), qpth = hasQpth ? Baseline(python, name, "qpth", 1, 3) : null;
            Row([task, .. new[] { fused, single, torch, closedForm, qpth }.Select(run => run is null ? "-" : $"{Figure(run.Milliseconds)} ({run.PeakMegabytes:F0})")]);

            double? share = MachinePeak.InOneIteration(TrainingRun.System(task).Info) / (fused?.Milliseconds / 1000) / peak;
            ratios.Add(
                [task, Ratio(closedForm, fused), Ratio(qpth, fused), Ratio(qpth, torch), Ratio(single, fused), $"{share:P0}", $"{fused?.BytesPerIteration:F0}"]);
        }

        Header("times faster", "fused / closed form", "fused / qpth", "torch engine / qpth", $"{cores} threads / 1", "share of peak", "bytes allocated an iteration");
        ratios.ForEach(Row);
    }

    private static string Ratio(TrainingRun? slow, TrainingRun? fast) => Figure(slow?.Milliseconds / fast?.Milliseconds);

    private static TrainingRun? Baseline(string python, string task, string solver, int threads, int iterations) => ChildProcess.Run(
        python, Path.Combine(TestSupport.Models.Root, "benchmarks", "baseline", "pytorch_baseline.py"), task,
        "--qp", solver, "--threads", $"{threads}", "--iterations", $"{iterations}") is { } run ? new TrainingRun(run.Figures[0], run.PeakMegabytes, 0) : null;
}
