using System.Runtime.InteropServices;

namespace SafeFbsde;

/// <summary>Loads a native library, and keeps the system's reason for a failure, which .NET's own TryLoad drops.</summary>
internal static class NativeLoader
{
    public static bool TryLoad(string path, out nint library, out string error)
    {
        try
        {
            (library, error) = (NativeLibrary.Load(path), "");
            return true;
        }
        catch (Exception failure) when (failure is DllNotFoundException or BadImageFormatException)
        {
            // On Unix the first line is general advice, and dlerror's text follows it.
            string[] lines = failure.Message.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
            (library, error) = (0, string.Join(" ", lines.Length > 1 ? lines[1..] : lines));
            return false;
        }
    }
}
