using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace SafeFbsde.Network;

/// <summary>A long horizon's tapes outgrow the cache, and the processor does not foresee a sweep that reads them block by block.</summary>
internal static unsafe class Cache
{
    private const int Line = 64;

    /// <summary>Starts to load memory that will be needed soon. It is only a hint, so it is harmless if the memory moves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        byte* first = (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(values));
        for (byte* line = first, end = first + (values.Length * sizeof(T)); Sse.IsSupported && line < end; line += Line)
        {
            Sse.Prefetch1(line);
        }
    }
}
