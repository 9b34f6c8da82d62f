using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace SafeFbsde.Benchmarks;

/// <summary>What a program printed, and what it took. Each measurement has a process to itself, so that its peak memory is its own.</summary>
internal sealed record ChildProcess(string Output, double Seconds, double PeakMegabytes)
{
    /// <summary>The numbers on the last line of output.</summary>
    public double[] Figures => [.. Output.Trim().Split('\n')[^1].Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture))];

    /// <summary>Null, with the reason on standard error, if the program is missing or fails.</summary>
    public static ChildProcess? Run(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment["PYTHONDONTWRITEBYTECODE"] = "1";
        long started = Stopwatch.GetTimestamp(), peak = 0;
        try
        {
            using Process process = Process.Start(start)!;
            (Task<string> output, Task<string> errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            while (!process.WaitForExit(100))
            {
                peak = Math.Max(peak, PeakOf(process));
            }

            return process.ExitCode == 0
                ? new ChildProcess(output.Result, Stopwatch.GetElapsedTime(started).TotalSeconds, peak / 1e6)
                : Skip(errors.Result.Trim().Split('\n')[^1]);
        }
        catch (Win32Exception error)
        {
            return Skip(error.Message);
        }

        ChildProcess? Skip(string reason)
        {
            Console.Error.WriteLine($"Not measured: {program} {string.Join(' ', arguments)}: {reason}");
            return null;
        }
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It has just exited.
            return 0;
        }
    }
}
