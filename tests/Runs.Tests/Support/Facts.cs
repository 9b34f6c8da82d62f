namespace SafeFbsde.Runs.Tests;

public sealed class LinuxFactAttribute : FactAttribute
{
    public LinuxFactAttribute() => Skip = Reason;

    public static string Reason => OperatingSystem.IsLinux() ? null : "Needs Linux, for its signals and /dev/full.";
}

public sealed class LinuxTheoryAttribute : TheoryAttribute
{
    public LinuxTheoryAttribute() => Skip = LinuxFactAttribute.Reason;
}

public sealed class MpiFactAttribute : FactAttribute
{
    public MpiFactAttribute() => Skip = Launcher is null ? "MPICH is not installed: there is no mpiexec.mpich on the PATH (apt install mpich)." : null;

    public static string Launcher { get; } = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Select(folder => Path.Join(folder, "mpiexec.mpich")).FirstOrDefault(File.Exists);
}

public sealed class GccFactAttribute : FactAttribute
{
    public GccFactAttribute() => Skip = Reason;

    public static string Reason { get; } = OperatingSystem.IsLinux()
        && (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Any(folder => File.Exists(Path.Join(folder, "gcc")))
        ? null
        : "Needs Linux and gcc (apt install gcc), to preload a library that makes the disk fail.";
}

public sealed class GccTheoryAttribute : TheoryAttribute
{
    public GccTheoryAttribute() => Skip = GccFactAttribute.Reason;
}
