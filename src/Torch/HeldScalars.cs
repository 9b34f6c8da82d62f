using TorchSharp;
using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>Tensor arithmetic that survives a garbage collection started by another thread.</summary>
/// <remarks>
/// TorchSharp turns a number into a temporary <see cref="Scalar"/>, which can be finalised while libtorch still reads it.
/// That includes the hidden factor of <c>a + b</c>. These methods hold each one until the call returns. Methods that take
/// only tensors and have no such factor are safe as they are: <c>sub</c>, <c>mul</c>, <c>div</c>, <c>neg</c>, <c>lt</c>.
/// <c>square</c> is not: it hides the exponent.
/// </remarks>
public static class HeldScalars
{
    private static readonly Scalar One = 1;
    private static readonly Scalar MinusOne = -1;

    /// <summary>a + b.</summary>
    public static Tensor Plus(this Tensor a, Tensor b) => a.add(b, One);

    /// <summary>a + factor b, in one operation.</summary>
    public static Tensor Plus(this Tensor a, Tensor b, double factor)
    {
        using Scalar held = factor;
        return a.add(b, held);
    }

    /// <summary>a + b c, in one operation.</summary>
    public static Tensor PlusProduct(this Tensor a, Tensor b, Tensor c) => a.addcmul(b, c, One);

    /// <summary>a - b c, in one operation.</summary>
    public static Tensor MinusProduct(this Tensor a, Tensor b, Tensor c) => a.addcmul(b, c, MinusOne);

    /// <summary>a + b.</summary>
    public static Tensor Plus(this Tensor a, double b)
    {
        using Scalar held = b;
        return a.add(held, One);
    }

    /// <summary>a - b.</summary>
    public static Tensor Minus(this Tensor a, double b)
    {
        using Scalar held = b;
        return a.sub(held);
    }

    /// <summary>b - a.</summary>
    public static Tensor SubtractedFrom(this Tensor a, double b)
    {
        using var negated = a.neg();
        return negated.Plus(b);
    }

    /// <summary>a b.</summary>
    public static Tensor Times(this Tensor a, double b)
    {
        using Scalar held = b;
        return a.mul(held);
    }

    /// <summary>a / b.</summary>
    public static Tensor Over(this Tensor a, double b)
    {
        using Scalar held = b;
        return a.div(held);
    }

    /// <summary>a to the power b.</summary>
    public static Tensor Power(this Tensor a, double b)
    {
        using Scalar held = b;
        return a.pow(held);
    }

    /// <summary>max(a, b).</summary>
    public static Tensor AtLeast(this Tensor a, double b)
    {
        using Scalar held = b;
        return a.clamp_min(held);
    }

    /// <summary>min(a, b).</summary>
    public static Tensor AtMost(this Tensor a, double b)
    {
        using Scalar held = b;
        return a.clamp_max(held);
    }

    /// <summary>a &lt; b.</summary>
    public static Tensor Below(this Tensor a, double b)
    {
        using Scalar held = b;
        return a.lt(held);
    }

    /// <summary>a &lt;= b.</summary>
    public static Tensor NotAbove(this Tensor a, double b)
    {
        using Scalar held = b;
        return a.le(held);
    }

    /// <summary>a &gt; b.</summary>
    public static Tensor Above(this Tensor a, double b)
    {
        using Scalar held = b;
        return a.gt(held);
    }

    /// <summary>a &gt;= b.</summary>
    public static Tensor NotBelow(this Tensor a, double b)
    {
        using Scalar held = b;
        return a.ge(held);
    }

    /// <summary>a == b.</summary>
    public static Tensor EqualTo(this Tensor a, double b)
    {
        using Scalar held = b;
        return a.eq(held);
    }

    /// <summary><paramref name="value"/> where <paramref name="mask"/> is true, and a elsewhere.</summary>
    public static Tensor Filled(this Tensor a, Tensor mask, double value)
    {
        using Scalar held = value;
        return a.masked_fill(mask, held);
    }
}
