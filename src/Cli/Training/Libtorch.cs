using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace SafeFbsde.Cli.Training;

/// <summary>Finds libtorch when the torch engine is asked for. At 500 MB it is no part of the tool's package.</summary>
internal static class Libtorch
{
    /// <summary>The one that TorchSharp was built against.</summary>
    public const string Version = "2.10.0";

    private const string Variable = "SAFEFBSDE_LIBTORCH";

    private static readonly (string Platform, string Prefix, string Extension) Host =
        OperatingSystem.IsWindows() ? ("win-x64", "", ".dll")
        : OperatingSystem.IsMacOS() ? ("osx-arm64", "lib", ".dylib")
        : ("linux-x64", "lib", ".so");

    public static void Load()
    {
        string package = $"libtorch-cpu-{Host.Platform}";
        string cache = Environment.GetEnvironmentVariable("NUGET_PACKAGES")
            ?? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget", "packages");
        string? chosen = Environment.GetEnvironmentVariable(Variable);
        string folder = Path.GetFullPath(chosen is { Length: > 0 } ? chosen : Path.Combine(cache, package, Version, "runtimes", Host.Platform, "native"));
        if (LoadFrom(folder, "torch_cpu") == 0 || LoadFrom(folder, "torch") == 0)
        {
            throw new InputException(
                $"--engine torch needs libtorch {Version}, and none loads from {folder}. Get it with " +
                $"'dotnet package download {package}@{Version} --output {cache}', or set {Variable} to the folder of its libraries.");
        }

        AssemblyLoadContext.Default.ResolvingUnmanagedDll += (_, name) => LoadFrom(folder, name);
    }

    private static nint LoadFrom(string folder, string name) =>
        NativeLibrary.TryLoad(Path.Combine(folder, Host.Prefix + name + Host.Extension), out nint handle) ? handle : 0;
}
