using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace SafeFbsde.Runs;

/// <summary>
/// Forces files and folders onto the disk, and throws if that fails. On Unix <c>FileStream.Flush(true)</c> hides a failure of
/// <c>fsync</c>, which is where a network file system reports a full disk.
/// </summary>
internal static unsafe class Sync
{
    private const int Interrupted = 4, BadDescriptor = 9, Invalid = 22, ReadOnly = 0;

    private static readonly delegate* unmanaged<int, int> Fsync = (delegate* unmanaged<int, int>)Find("fsync");
    private static readonly delegate* unmanaged<byte*, int, int> Open = (delegate* unmanaged<byte*, int, int>)Find("open");

    /// <exception cref="IOException">The content may not be on the disk.</exception>
    public static void File(FileStream stream)
    {
        if (Fsync != null)
        {
            Require(stream.SafeFileHandle);
        }

        // On macOS this also empties the drive's own cache, which fsync does not.
        if (Fsync == null || !OperatingSystem.IsLinux())
        {
            stream.Flush(flushToDisk: true);
        }
    }

    /// <summary>Makes the folder's renames and deletions outlast a power cut. Windows has no such call.</summary>
    /// <exception cref="IOException">They may not be on the disk.</exception>
    public static void Folder(string path)
    {
        if (Fsync == null || Open == null)
        {
            return;
        }

        fixed (byte* name = Encoding.UTF8.GetBytes(path + '\0'))
        {
            // A folder may allow writing and yet not be opened.
            if (Open(name, ReadOnly) is int descriptor and >= 0)
            {
                using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
                Require(handle);
            }
        }
    }

    /// <summary>Looks in the whole process, as native code does, so that a preloaded file system client is not passed by.</summary>
    private static nint Find(string name) =>
        !OperatingSystem.IsWindows() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), name, out nint found) ? found : 0;

    private static void Require(SafeFileHandle handle)
    {
        int error;
        do
        {
            error = Fsync((int)handle.DangerousGetHandle()) == 0 ? 0 : Marshal.GetLastSystemError();
        }
        while (error == Interrupted);

        // Some file systems cannot sync at all, or not a folder, and then nothing has failed.
        int unsupported = OperatingSystem.IsLinux() ? 95 : 45;
        if (error is not (0 or Invalid or BadDescriptor) && error != unsupported)
        {
            throw new IOException(Marshal.GetPInvokeErrorMessage(error), error);
        }
    }
}
