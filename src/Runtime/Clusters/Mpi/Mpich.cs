using System.Runtime.InteropServices;
using System.Text;

namespace SafeFbsde.Mpi;

/// <summary>The few MPI calls that we use, by MPICH's binary interface, where handles are fixed integers.</summary>
internal sealed unsafe class Mpich
{
    /// <summary>Names the library to load, in place of the usual ones.</summary>
    public const string LibraryVariable = "SAFEFBSDE_MPI_LIBRARY";

    private const int World = 0x44000000, Byte = 0x4c00010d, ErrorsReturn = 0x54000001, ThreadSerialized = 2, LongestText = 8192;
    private const nint InPlace = -1;

    private readonly nint _library;
    private readonly delegate* unmanaged<nint, int, int, byte*, int*, int*, int, int, int> _allgatherv;
    private readonly delegate* unmanaged<byte*, int, int, int, int, int> _bcast;

    private Mpich(nint library)
    {
        _library = library;
        _allgatherv = (delegate* unmanaged<nint, int, int, byte*, int*, int*, int, int, int>)Export("MPI_Allgatherv");
        _bcast = (delegate* unmanaged<byte*, int, int, int, int, int>)Export("MPI_Bcast");
    }

    /// <summary>After an error, any further call may hang.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>Debian's name, then that of MPICH's own build and of the libraries that share its interface.</summary>
    private static string[] UsualNames => OperatingSystem.IsMacOS() ? ["libmpi.12.dylib", "libmpich.dylib"] : ["libmpich.so.12", "libmpi.so.12"];

    /// <param name="chosen">The value of <see cref="LibraryVariable"/>.</param>
    public static Mpich Load(string? chosen)
    {
        string[] names = string.IsNullOrEmpty(chosen) ? UsualNames : [chosen];
        List<string> errors = [];
        Ucx.LeaveSignalsAlone();
        foreach (string name in names)
        {
            if (!NativeLoader.TryLoad(name, out nint library, out string error))
            {
                errors.Add(error);
                continue;
            }

            // Open MPI's handles are pointers, so our integers would crash it.
            bool isMpich = NativeLibrary.TryGetExport(library, "MPI_Init_thread", out _)
                && !NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out _);
            return isMpich ? new Mpich(library) : throw new MpiException(
                $"'{name}' is not MPICH or a library with its binary interface; Open MPI's differs. " +
                $"Install MPICH, and set {LibraryVariable} to its libmpich.so.12 or libmpi.so.12.");
        }

        throw new MpiException(
            $"MPICH's library could not be loaded (tried {string.Join(", ", names)}). Install it (apt install mpich) or load your " +
            $"cluster's MPICH module, or set {LibraryVariable} to the library's path. Without --mpi, nothing needs it. " +
            $"The loader said: {string.Join("; ", errors)}");
    }

    public (int Rank, int Size) Initialize()
    {
        int provided, rank, size;
        Check(((delegate* unmanaged<nint, nint, int, int*, int>)Export("MPI_Init_thread"))(0, 0, ThreadSerialized, &provided));
        Check(((delegate* unmanaged<int, int, int>)Export("MPI_Comm_set_errhandler"))(World, ErrorsReturn));
        Check(((delegate* unmanaged<int, int*, int>)Export("MPI_Comm_rank"))(World, &rank));
        Check(((delegate* unmanaged<int, int*, int>)Export("MPI_Comm_size"))(World, &size));
        return (rank, size);
    }

    /// <summary>Each rank gives its own part of the buffer, and gets all the others.</summary>
    public void Gather(Span<byte> buffer, int[] counts, int[] offsets)
    {
        fixed (byte* bytes = buffer)
        fixed (int* count = counts, offset = offsets)
        {
            Check(_allgatherv(InPlace, 0, Byte, bytes, count, offset, Byte, World));
        }
    }

    public void Broadcast(Span<byte> buffer)
    {
        fixed (byte* bytes = buffer)
        {
            Check(_bcast(bytes, buffer.Length, Byte, 0, World));
        }
    }

    /// <summary>The work is over by now, so a failure here is not worth hiding a result or another error for.</summary>
    public void Close() => _ = ((delegate* unmanaged<int>)Export("MPI_Finalize"))();

    private nint Export(string name) => NativeLibrary.GetExport(_library, name);

    private void Check(int code)
    {
        if (code != 0)
        {
            HasFailed = true;
            throw new MpiException($"MPI failed: {Describe(code)}. A rank may have died; a stored run resumes from its checkpoint.");
        }
    }

    private string Describe(int code)
    {
        byte* text = stackalloc byte[LongestText];
        int length = 0;
        _ = ((delegate* unmanaged<int, byte*, int*, int>)Export("MPI_Error_string"))(code, text, &length);
        return Encoding.UTF8.GetString(text, length);
    }
}
