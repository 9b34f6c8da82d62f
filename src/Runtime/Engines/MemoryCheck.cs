using System.Globalization;

namespace SafeFbsde.Engines;

/// <summary>Refuses a run that cannot fit, before anything large is allocated.</summary>
internal static class MemoryCheck
{
    /// <summary>Below this nothing is looked up.</summary>
    private const double Small = 1 << 27;

    public static void Require(Problem problem, double bytes) => Require(problem, bytes, bytes < Small ? Small : Available());

    public static void Require(Problem problem, double bytes, double available)
    {
        if (bytes > available)
        {
            throw new ModelException(string.Create(
                CultureInfo.InvariantCulture,
                $"{problem.Info.Name} needs about {bytes / 1e9:N1} GB for its {problem.Steps:N0} steps, and this process may use " +
                $"{available / 1e9:N1} GB. Use a longer step, a shorter horizon, fewer substeps, a narrower network or fewer threads."));
        }
    }

    /// <summary>The machine's memory, or the limit of its container or heap. Under 'ulimit -v' the heap gets half.</summary>
    private static double Available()
    {
        const string Limits = "/proc/self/limits", Line = "Max address space";
        string? soft = OperatingSystem.IsLinux() && File.Exists(Limits)
            ? File.ReadLines(Limits).FirstOrDefault(line => line.StartsWith(Line, StringComparison.Ordinal))?[Line.Length..].Trim().Split(' ')[0]
            : null;
        double heap = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        return double.TryParse(soft, CultureInfo.InvariantCulture, out double space) ? Math.Min(heap, space / 2) : heap;
    }
}
