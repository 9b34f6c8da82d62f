namespace SafeFbsde.Torch;

/// <summary>
/// Loads libtorch and TorchSharp's shim before TorchSharp tries to. When its own try fails it drops the loader's error, and copies
/// all of libtorch from the package cache into the program's folder.
/// </summary>
internal static class NativeFiles
{
    private const string Shim = "LibTorchSharp";

    private static readonly Lock Gate = new();
    private static bool _loaded;

    /// <summary>Loads the libtorch that came with the program. Any other, and CUDA's, is left to TorchSharp.</summary>
    /// <exception cref="DllNotFoundException">A file does not load.</exception>
    public static void LoadOwn()
    {
        if (!Volatile.Read(ref _loaded) && FolderOf("torch_cpu") is { } folder && FolderOf("torch_cuda") is null)
        {
            Load(folder);
        }
    }

    /// <exception cref="DllNotFoundException">A file does not load. The message quotes the system's loader.</exception>
    public static void Load(string folder)
    {
        lock (Gate)
        {
            // macOS does not look for these beside the library that needs them, but uses them once they are loaded.
            // If one fails here, what needs it says so below.
            foreach (string name in (string[])["omp", "c10"])
            {
                _ = NativeLoader.TryLoad(PathOf(folder, name), out _, out _);
            }

            Require(PathOf(folder, "torch_cpu"));
            Require(PathOf(folder, "torch"));
            Require(PathOf(FolderOf(Shim) ?? folder, Shim));
            _loaded = true;
        }
    }

    public static string PathOf(string folder, string name) => Path.Combine(
        folder, OperatingSystem.IsWindows() ? $"{name}.dll" : OperatingSystem.IsMacOS() ? $"lib{name}.dylib" : $"lib{name}.so");

    /// <summary>Looks where .NET looks for the program's native libraries.</summary>
    private static string? FolderOf(string name) => (AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "")
        .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries).Append(AppContext.BaseDirectory)
        .FirstOrDefault(folder => File.Exists(PathOf(folder, name)));

    private static void Require(string path)
    {
        if (!NativeLoader.TryLoad(path, out _, out string error))
        {
            throw new DllNotFoundException($"{Path.GetFileName(path)} does not load. The loader said: {error}");
        }
    }
}
