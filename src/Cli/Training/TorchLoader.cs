using System.Runtime.InteropServices;
using System.Runtime.Loader;
using SafeFbsde.Torch;

namespace SafeFbsde.Cli.Training;

/// <summary>Finds libtorch when the torch engine is asked for. At 500 MB it is no part of the tool's package.</summary>
internal static class TorchLoader
{
    /// <summary>The one that TorchSharp was built against.</summary>
    public const string Version = "2.10.0";

    private const string Variable = "SAFEFBSDE_LIBTORCH";

    public static void Load()
    {
        string system = OperatingSystem.IsWindows() ? "win" : OperatingSystem.IsMacOS() ? "osx" : "linux";
        string platform = Platform(system, RuntimeInformation.ProcessArchitecture), package = $"libtorch-cpu-{platform}";
        string cache = Environment.GetEnvironmentVariable("NUGET_PACKAGES") is { Length: > 0 } packages
            ? packages
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget", "packages");
        string folder = Path.GetFullPath(Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } chosen
            ? chosen
            : Path.Combine(cache, package, Version, "runtimes", platform, "native"));
        if (!File.Exists(NativeFiles.PathOf(folder, "torch_cpu")))
        {
            throw new InputException(
                $"--engine torch needs libtorch {Version}, and there is none in {folder}. Get it with " +
                $"'dotnet package download {package}@{Version} --output {cache}', or set {Variable} to the folder of its libraries.");
        }

        try
        {
            NativeFiles.Load(folder);
        }
        catch (DllNotFoundException error)
        {
            throw new InputException(
                $"--engine torch cannot start with the libtorch in {folder}, which must be {Version} for {platform}. " +
                $"The fused engine needs none. {error.Message}");
        }

        AssemblyLoadContext.Default.ResolvingUnmanagedDll +=
            (_, name) => NativeLibrary.TryLoad(NativeFiles.PathOf(folder, name), out nint handle) ? handle : 0;
    }

    /// <summary>The runtime identifier, if TorchSharp has a shim for it.</summary>
    public static string Platform(string system, Architecture processor)
    {
        string platform = $"{system}-{processor.ToString().ToLowerInvariant()}";
        string[] known = ["linux-x64", "osx-arm64", "win-x64", "win-arm64"];
        return known.Contains(platform) ? platform : throw new InputException(
            $"--engine torch does not run on {platform}: TorchSharp is built for {string.Join(", ", known)}. Use --engine fused.");
    }
}
