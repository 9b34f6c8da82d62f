using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace SafeFbsde.Network;

/// <summary>The runtime's own vector: 256 bits with AVX2, 128 on Arm.</summary>
internal readonly unsafe struct NativeSimd(Vector<float> value) : ISimd<NativeSimd>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector<float> _value = value;

    public static int Count => Vector<float>.Count;

    public static bool ManyRegisters => AdvSimd.Arm64.IsSupported || Avx512F.IsSupported;

    [MethodImpl(Inline)]
    public static NativeSimd operator +(NativeSimd a, NativeSimd b) => new(a._value + b._value);

    [MethodImpl(Inline)]
    public static NativeSimd operator -(NativeSimd a, NativeSimd b) => new(a._value - b._value);

    [MethodImpl(Inline)]
    public static NativeSimd operator *(NativeSimd a, NativeSimd b) => new(a._value * b._value);

    [MethodImpl(Inline)]
    public static NativeSimd operator /(NativeSimd a, NativeSimd b) => new(a._value / b._value);

    [MethodImpl(Inline)]
    public static NativeSimd Of(float value) => new(Vector.Create(value));

    [MethodImpl(Inline)]
    public static NativeSimd Load(float* source) => new(Vector.Load(source));

    [MethodImpl(Inline)]
    public static void Store(NativeSimd value, float* target) => value._value.Store(target);

    [MethodImpl(Inline)]
    public static NativeSimd MultiplyAdd(NativeSimd a, NativeSimd b, NativeSimd c) => new(Vector.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Inline)]
    public static NativeSimd Clamp(NativeSimd value, NativeSimd low, NativeSimd high) =>
        new(Vector.MinNative(Vector.MaxNative(value._value, low._value), high._value));

    [MethodImpl(Inline)]
    public static NativeSimd LowBitsAsExponent(NativeSimd value) => new((value._value.As<float, int>() << 23).As<int, float>());
}
