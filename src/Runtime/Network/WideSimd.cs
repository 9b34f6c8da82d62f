using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SafeFbsde.Network;

/// <summary>A 512-bit register, which <c>Vector&lt;float&gt;</c> does not use even where the processor has it.</summary>
internal readonly unsafe struct WideSimd(Vector512<float> value) : ISimd<WideSimd>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector512<float> _value = value;

    public static int Count => Vector512<float>.Count;

    public static bool ManyRegisters => true;

    [MethodImpl(Inline)]
    public static WideSimd operator +(WideSimd a, WideSimd b) => new(a._value + b._value);

    [MethodImpl(Inline)]
    public static WideSimd operator -(WideSimd a, WideSimd b) => new(a._value - b._value);

    [MethodImpl(Inline)]
    public static WideSimd operator *(WideSimd a, WideSimd b) => new(a._value * b._value);

    [MethodImpl(Inline)]
    public static WideSimd operator /(WideSimd a, WideSimd b) => new(a._value / b._value);

    [MethodImpl(Inline)]
    public static WideSimd Of(float value) => new(Vector512.Create(value));

    [MethodImpl(Inline)]
    public static WideSimd Load(float* source) => new(Vector512.Load(source));

    [MethodImpl(Inline)]
    public static void Store(WideSimd value, float* target) => value._value.Store(target);

    [MethodImpl(Inline)]
    public static WideSimd MultiplyAdd(WideSimd a, WideSimd b, WideSimd c) => new(Vector512.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Inline)]
    public static WideSimd Clamp(WideSimd value, WideSimd low, WideSimd high) =>
        new(Vector512.MinNative(Vector512.MaxNative(value._value, low._value), high._value));

    [MethodImpl(Inline)]
    public static WideSimd LowBitsAsExponent(WideSimd value) => new((value._value.As<float, int>() << 23).As<int, float>());
}
