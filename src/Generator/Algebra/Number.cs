using System.Globalization;
using System.Numerics;

namespace SafeFbsde.Generator.Algebra;

/// <summary>A literal: an exact fraction while both parts fit a double's digits, and a double after that.</summary>
internal readonly record struct Number
{
    private const long Largest = 1L << 53, Small = 1L << 26;

    private Number(long numerator, long denominator, double value) => (Numerator, Denominator, Value) = (numerator, denominator, value);

    public long Numerator { get; }

    /// <summary>0 when the number is not exact.</summary>
    public long Denominator { get; }

    public double Value { get; }

    public bool IsExact => Denominator != 0;

    public static implicit operator Number(int value) => new(value, 1, value);

    public static Number operator -(Number a) => new(-a.Numerator, a.Denominator, 0 - a.Value);

    public static Number operator +(Number a, Number b) =>
        AreSmall(a, b) ? Fraction((a.Numerator * b.Denominator) + (b.Numerator * a.Denominator), a.Denominator * b.Denominator)
        : a.IsExact && b.IsExact ? Fraction(
            ((BigInteger)a.Numerator * b.Denominator) + ((BigInteger)b.Numerator * a.Denominator), (BigInteger)a.Denominator * b.Denominator)
        : Of(a.Value + b.Value);

    public static Number operator *(Number a, Number b) =>
        AreSmall(a, b) ? Fraction(a.Numerator * b.Numerator, a.Denominator * b.Denominator)
        : a.IsExact && b.IsExact ? Fraction((BigInteger)a.Numerator * b.Numerator, (BigInteger)a.Denominator * b.Denominator)
        : Of(a.Value * b.Value);

    public static Number operator /(Number a, Number b) => a.IsExact && b.IsExact && b.Numerator != 0
        ? a * new Number(b.Denominator * Math.Sign(b.Numerator), Math.Abs(b.Numerator), 1 / b.Value)
        : Of(a.Value / b.Value);

    public static Number Of(double value) =>
        Math.Abs(value) < Largest && value == Math.Floor(value) ? new((long)value, 1, value + 0) : new(0, 0, value);

    /// <summary>Reads digits with an optional point and exponent, so that 0.1 is exactly a tenth.</summary>
    public static Number Parse(string text)
    {
        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
        {
            return Of(double.PositiveInfinity);
        }

        if (text.Length > 25 || value is < 1e-15 or > 1e15 ||
            !decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal exact))
        {
            return Of(value);
        }

        BigInteger denominator = 1;
        for (; exact != decimal.Truncate(exact); exact *= 10)
        {
            denominator *= 10;
        }

        return Fraction(new BigInteger(exact), denominator) is { IsExact: true } fraction ? fraction : Of(value);
    }

    /// <summary>The shortest digits that read back as the same double, in the same form on every runtime.</summary>
    public static string Format(double value)
    {
        string text = "";
        for (int digits = 15; digits <= 17; digits++)
        {
            text = value.ToString("G" + digits, CultureInfo.InvariantCulture);
            if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double back) && back == value)
            {
                break;
            }
        }

        return text.Replace("E+0", "e").Replace("E+", "e").Replace("E-0", "e-").Replace("E-", "e-");
    }

    /// <summary>To a positive power.</summary>
    public Number Pow(int exponent) => IsExact && Math.Pow(Math.Max(Math.Abs(Numerator), Denominator), exponent) < Largest
        ? Fraction(BigInteger.Pow(Numerator, exponent), BigInteger.Pow(Denominator, exponent))
        : Of(Math.Pow(Value, exponent));

    /// <summary>Whether both are exact, and their sum and product surely will be.</summary>
    private static bool AreSmall(Number a, Number b) =>
        a.IsExact && b.IsExact && (Math.Abs(a.Numerator) | a.Denominator | Math.Abs(b.Numerator) | b.Denominator) < Small;

    private static Number Fraction(long numerator, long denominator)
    {
        (long divisor, long rest) = (Math.Abs(numerator), denominator);
        while (rest != 0)
        {
            (divisor, rest) = (rest, divisor % rest);
        }

        return new(numerator / divisor, denominator / divisor, (double)numerator / denominator);
    }

    private static Number Fraction(BigInteger numerator, BigInteger denominator)
    {
        BigInteger divisor = BigInteger.GreatestCommonDivisor(numerator, denominator) * denominator.Sign;
        (numerator, denominator) = (numerator / divisor, denominator / divisor);
        double value = (double)numerator / (double)denominator;
        return BigInteger.Abs(numerator) < Largest && denominator < Largest ? new((long)numerator, (long)denominator, value) : Of(value);
    }
}
