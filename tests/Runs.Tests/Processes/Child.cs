using System.Diagnostics;
using System.Globalization;

namespace SafeFbsde.Runs.Tests;

/// <summary>A process that a test started. It does not outlive the test.</summary>
public sealed class Child : IDisposable
{
    /// <summary>Only so that a hang fails.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private readonly Process _process;
    private readonly Task<string> _output, _errors;

    public Child(string[] command, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true, RedirectStandardInput = true };

        // Ranks talk through shared memory alone.
        (start.Environment["UCX_TLS"], start.Environment["FI_PROVIDER"]) = ("self,sm", "shm");
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        _process = Process.Start(start);
        (_output, _errors) = (_process.StandardOutput.ReadToEndAsync(), _process.StandardError.ReadToEndAsync());
    }

    public static string[] Worker => [Host, typeof(Worker).Assembly.Location];

    public static string[] Tool => [Host, Path.Join(AppContext.BaseDirectory, "safefbsde.dll")];

    private static string Host => Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    /// <summary>The launcher, held to this machine and its loopback.</summary>
    public static string[] Mpi(int ranks) =>
        [MpiFactAttribute.Launcher, "-launcher", "fork", "-hosts", "127.0.0.1", "-iface", "lo", "-n", ranks.ToString(CultureInfo.InvariantCulture)];

    public static Ending Run(string[] command, params (string Name, string Value)[] environment)
    {
        using var child = new Child(command, environment);
        return child.Wait();
    }

    public Ending Wait()
    {
        Assert.True(_process.WaitForExit(Patience), "The process hangs.");
        return new Ending(_process.ExitCode, _output.Result, _errors.Result);
    }

    public void WaitUntil(Func<bool> condition)
    {
        for (var watch = Stopwatch.StartNew(); !condition(); Thread.Sleep(1))
        {
            Assert.True(watch.Elapsed < Patience, "The process hangs.");
            if (_process.HasExited && !condition())
            {
                Assert.Fail($"The process ended too soon: {Wait()}");
            }
        }
    }

    /// <summary>SIGKILL.</summary>
    public void Kill() => _process.Kill();

    public void Signal(string name) => Run(["sh", "-c", $"kill -{name} {_process.Id}"]).Succeeded();

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }

    public sealed record Ending(int Status, string Output, string Errors)
    {
        public Ending Succeeded()
        {
            Assert.True(Status == 0, ToString());
            return this;
        }
    }
}
