namespace SafeFbsde;

/// <summary>
/// The trainable initial value V(x0, 0): a constant, plus a polynomial in the states that start at random.
/// Its terms are orthonormal under the start distribution, so the constant is the mean value, and Newton's method on the
/// squared BSDE residual needs no matrix.
/// </summary>
internal sealed class StartValue
{
    private readonly StartLaw _law;
    private readonly (int State, int Degree)[][] _terms;

    // Stored policies hold a coefficient for each term, so their number and order are part of the file format.
    public StartValue(StartLaw law)
    {
        _law = law;
        int count = law.Random.Length, degree = count <= 3 ? 3 : 2, mostFactors = count <= 8 ? degree : 1;
        _terms = [.. Terms(0, degree, mostFactors)];
    }

    public int Count => _terms.Length;

    /// <summary>One term at a start. Term 0 is the constant 1.</summary>
    public double Term(int index, ReadOnlySpan<double> x)
    {
        double product = 1;
        foreach ((int state, int degree) in _terms[index])
        {
            double z = (x[state] - _law.Mean[state]) / _law.Spread[state];
            product *= _law.Kinds[state] == StartKind.Uniform ? Legendre(degree, z) : Hermite(degree, z);
        }

        return product;
    }

    public double At(ReadOnlySpan<double> coefficients, ReadOnlySpan<double> x)
    {
        double value = 0;
        for (int i = 0; i < _terms.Length; i++)
        {
            value += coefficients[i] * Term(i, x);
        }

        return value;
    }

    private static double Legendre(int degree, double z) => degree switch
    {
        1 => Math.Sqrt(3) * z,
        2 => Math.Sqrt(5) * ((3 * z * z) - 1) / 2,
        _ => Math.Sqrt(7) * ((5 * z * z) - 3) * z / 2,
    };

    private static double Hermite(int degree, double z) => degree switch
    {
        1 => z,
        2 => ((z * z) - 1) / Math.Sqrt(2),
        _ => ((z * z) - 3) * z / Math.Sqrt(6),
    };

    private IEnumerable<(int State, int Degree)[]> Terms(int first, int degreeLeft, int factorsLeft)
    {
        yield return [];
        for (int i = first; i < _law.Random.Length && factorsLeft > 0; i++)
        {
            for (int degree = 1; degree <= degreeLeft; degree++)
            {
                foreach ((int, int)[] rest in Terms(i + 1, degreeLeft - degree, factorsLeft - 1))
                {
                    yield return [(_law.Random[i], degree), .. rest];
                }
            }
        }
    }
}
