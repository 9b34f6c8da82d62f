using System.Diagnostics;
using static SafeFbsde.Benchmarks.Table;

namespace SafeFbsde.Benchmarks;

/// <summary>Times single controller steps. Each figure includes one reading of the clock.</summary>
internal static class Latency
{
    private const int Steps = 1_000_000;

    public static void Run()
    {
        Header("microseconds a step", "median", "99%", "99.9%", "constrained steps", "bytes allocated");
        foreach (string task in new[] { "Pendulum", "FourCars", "FourCarsKeep", "PlanarQuad" })
        {
            var loop = new ClosedLoop(task);
            int steps = loop.Filter == FilterKind.LookAhead ? Steps / 20 : Steps;
            double[] times = new double[steps], control = new double[loop.System.Info.Controls.Count];
            Time(loop, control, times);
            long allocated = GC.GetAllocatedBytesForCurrentThread();
            int constrained = Time(loop, control, times);
            allocated = GC.GetAllocatedBytesForCurrentThread() - allocated;
            Array.Sort(times);
            Row(
                task, Figure(Percentile(times, 0.5)), Figure(Percentile(times, 0.99)), Figure(Percentile(times, 0.999)),
                $"{(double)constrained / steps:P0}", $"{allocated}");
        }
    }

    private static int Time(ClosedLoop loop, double[] control, double[] microseconds)
    {
        int constrained = 0, horizon = loop.Paths[0].Length;
        for (int i = 0; i < microseconds.Length; i++)
        {
            if (i % horizon == 0)
            {
                loop.Controller.Reset();
            }

            double[] state = loop.Paths[i / horizon % loop.Paths.Length][i % horizon];
            long started = Stopwatch.GetTimestamp();
            ControlStatus status = loop.Controller.Step(state, control);
            microseconds[i] = (Stopwatch.GetTimestamp() - started) * 1e6 / Stopwatch.Frequency;
            constrained += status == ControlStatus.Free ? 0 : 1;
        }

        return constrained;
    }
}
