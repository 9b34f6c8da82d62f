using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TorchSharp;
using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>Checks that the native library can do what is asked, before anything depends on it.</summary>
internal static class Libtorch
{
    /// <exception cref="ArgumentException">The type is not a float, or the device cannot be used.</exception>
    /// <exception cref="DllNotFoundException">libtorch is missing, or does not load.</exception>
    public static void Require(Device? device, ScalarType type)
    {
        if (type is not (ScalarType.Float32 or ScalarType.Float64))
        {
            throw new ArgumentException($"Tensor code cannot work in {type}. Choose Float32 or Float64.", nameof(type));
        }

        NativeFiles.LoadOwn();
        try
        {
            Touch(null);
        }
        catch (Exception error) when (error is TypeInitializationException or DllNotFoundException or NotSupportedException)
        {
            throw new DllNotFoundException(
                "Tensor code needs libtorch, which could not be loaded. Add this platform's package to the program " +
                "(libtorch-cpu-linux-x64, libtorch-cpu-osx-arm64 or libtorch-cpu-win-x64, version 2.10.0), or use the fused engine. " +
                $"This process runs on {RuntimeInformation.RuntimeIdentifier}.",
                error);
        }

        try
        {
            Touch(device);
        }
        catch (Exception error) when (error is InvalidOperationException or NotSupportedException or ExternalException)
        {
            throw new ArgumentException(
                $"The device {device} cannot be used. It must support float64, and the program needs a libtorch package built for it.",
                nameof(device),
                error);
        }
    }

    // Not inlined, so that TorchSharp's static constructor fails inside the caller's try.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Touch(Device? device) => zeros([1], ScalarType.Float64, device ?? new Device(DeviceType.CPU)).Dispose();
}
