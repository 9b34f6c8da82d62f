using System.Runtime.InteropServices;

namespace SafeFbsde.Mpi;

/// <summary>UCX, the transport that many builds of MPICH load with them.</summary>
internal static partial class Ucx
{
    /// <summary>
    /// As it loads, UCX takes SIGSEGV and SIGFPE and aborts on them, but .NET needs them for NullReferenceException and
    /// DivideByZeroException. .NET's own setter changes only a managed copy of the environment. A value that the user set stays.
    /// </summary>
    public static void LeaveSignalsAlone()
    {
        if (!OperatingSystem.IsWindows())
        {
            _ = SetVariable("UCX_ERROR_SIGNALS", "", overwrite: 0);
        }
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);
}
