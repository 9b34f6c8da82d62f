using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>A view of floats in a <see cref="FloatBlock"/>, row after row. It checks no bounds.</summary>
internal readonly unsafe struct Matrix(float* data, int stride)
{
    public float* Data { get; } = data;

    public int Stride { get; } = stride;

    public ref float this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Row(row)[column];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float* Row(int row) => Data + ((nint)row * Stride);

    /// <summary>The part below and to the right of an entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Matrix From(int row, int column) => new(Row(row) + column, Stride);

    /// <summary>A matrix that is stored inside the first row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Matrix Part(int offset, int partStride) => new(Data + offset, partStride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<float> Span(int row, int count) => new(Row(row), count);
}
