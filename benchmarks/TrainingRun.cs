using System.CommandLine;
using System.Diagnostics;
using SafeFbsde.Systems;
using SafeFbsde.Torch;

namespace SafeFbsde.Benchmarks;

/// <summary>One training run in a process of its own.</summary>
/// <param name="Milliseconds">The median of whole iterations: noise, audit and optimiser included.</param>
/// <param name="PeakMegabytes">The process's peak resident memory.</param>
/// <param name="BytesPerIteration">Allocated on all threads, over the second half of the run.</param>
internal sealed record TrainingRun(double Milliseconds, double PeakMegabytes, double BytesPerIteration)
{
    /// <param name="task">The name of a class in SafeFbsde.Systems or in this program.</param>
    /// <param name="options">Flags of <see cref="Command"/>, with spaces between.</param>
    public static TrainingRun? Measure(string task, string options) =>
        ChildProcess.Run("dotnet", [typeof(TrainingRun).Assembly.Location, "train", task, .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)])
            is { Figures: [var milliseconds, var peak, var bytes] } ? new TrainingRun(milliseconds, peak, bytes) : null;

    /// <summary>A busy moment of the machine can spoil a run, so the cases take turns, and each one's median run counts.</summary>
    public static TrainingRun?[] InTurns(int turns, params (string Task, string Options)[] cases)
    {
        TrainingRun?[][] runs = [.. Enumerable.Range(0, turns).Select(_ => Array.ConvertAll(cases, each => Measure(each.Task, each.Options)))];
        return [.. cases.Select((_, i) => runs.Select(turn => turn[i]).OrderBy(run => run?.Milliseconds).ElementAt(turns / 2))];
    }

    public static SdeSystem System(string task) => (SdeSystem)Activator.CreateInstance(
        typeof(Pendulum).Assembly.GetType($"SafeFbsde.Systems.{task}") ?? Type.GetType($"SafeFbsde.Benchmarks.Problems.{task}") ??
        Type.GetType($"SafeFbsde.Benchmarks.Models.{task}", throwOnError: true)!)!;

    public static Command Command()
    {
        var task = new Argument<string>("task");
        Option<int?> threads = new("--threads"), batch = new("--batch"), iterations = new("--iterations");
        Option<bool> torch = new("--torch"), warm = new("--warm"), paper = new("--paper");
        var command = new Command("train", "One run, for the other commands.") { task, threads, batch, iterations, torch, warm, paper };
        command.Hidden = true;
        command.SetAction(given => Run(System(given.GetRequiredValue(task)), given.GetValue(warm), new TrainingOptions
        {
            Engine = given.GetValue(torch) ? new TorchEngine() : Engine.Fused,
            Objective = given.GetValue(paper) ? Objective.Paper : Objective.Cost,
            Threads = given.GetValue(threads),
            Batch = given.GetValue(batch),
            Iterations = given.GetValue(iterations),
        }));
        return command;
    }

    /// <summary>For its first second a process shares its cores with the JIT compiler, which would slow a short run more than a long one.</summary>
    private static void WarmUp(SdeSystem system)
    {
        using var trainer = new Trainer(system, new TrainingOptions { Batch = 32, Iterations = 1_000_000 });
        for (var watch = Stopwatch.StartNew(); watch.Elapsed.TotalSeconds < 1.5;)
        {
            trainer.Step();
        }
    }

    private static void Run(SdeSystem system, bool warm, TrainingOptions options)
    {
        if (warm)
        {
            WarmUp(system);
            GC.Collect();
        }

        using var trainer = new Trainer(system, options);
        double[] times = new double[trainer.Iterations];
        long allocated = 0;
        for (int i = 0; i < times.Length; i++)
        {
            allocated = i == times.Length / 2 ? GC.GetTotalAllocatedBytes(precise: true) : allocated;
            times[i] = trainer.Step().Milliseconds;
        }

        double bytes = (GC.GetTotalAllocatedBytes(precise: true) - allocated) / (times.Length - (times.Length / 2.0));
        Console.WriteLine($"{Table.Median(times)} {Process.GetCurrentProcess().PeakWorkingSet64 / 1e6} {bytes}");
    }
}
