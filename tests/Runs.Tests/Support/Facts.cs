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
