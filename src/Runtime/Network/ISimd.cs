namespace SafeFbsde.Network;

/// <summary>A register of floats. The network's kernels are written once on this, and compiled for the widest there is.</summary>
internal unsafe interface ISimd<T>
    where T : struct, ISimd<T>
{
    static abstract int Count { get; }

    /// <summary>Whether the processor has 32 such registers, not 16.</summary>
    static abstract bool ManyRegisters { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T Of(float value);

    static abstract T Load(float* source);

    static abstract void Store(T value, float* target);

    /// <summary>a b + c.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    static abstract T Clamp(T value, T low, T high);

    /// <summary>Shifts each float's lowest bits up into its exponent.</summary>
    static abstract T LowBitsAsExponent(T value);
}
