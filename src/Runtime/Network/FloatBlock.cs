using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>Zeroed floats that start on a cache line and never move. Views of it are valid while it is referenced.</summary>
internal sealed unsafe class FloatBlock
{
    private const int CacheLine = 64 / sizeof(float);

    private readonly float[] _pinned;
    private readonly int _first;

    public FloatBlock(long length)
    {
        Length = length <= Array.MaxLength - CacheLine
            ? (int)length
            : throw new ModelException("The network's working memory would pass 8 GB. Use fewer steps or a smaller 'hidden'.");
        _pinned = GC.AllocateArray<float>(Length + CacheLine, pinned: true);
        _first = (int)(-(nint)Unsafe.AsPointer(ref _pinned[0]) / sizeof(float) & (CacheLine - 1));
    }

    public int Length { get; }

    public Span<float> Span => _pinned.AsSpan(_first, Length);

    public Matrix AsMatrix(int stride, int offset = 0) => new((float*)Unsafe.AsPointer(ref _pinned[_first + offset]), stride);
}
