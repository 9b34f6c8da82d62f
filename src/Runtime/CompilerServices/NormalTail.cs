namespace SafeFbsde.CompilerServices;

/// <summary>The upper tail Q of the standard normal distribution. The generator compiles this file too.</summary>
internal static class NormalTail
{
    /// <summary>Solves Q(z) = chance by Newton's method on log Q, which is concave, so it converges from above.</summary>
    public static double Quantile(double chance)
    {
        if (!(chance > 0) || chance >= 0.5)
        {
            return chance >= 0.5 ? 0 : double.NaN;
        }

        double z = Math.Sqrt(-2 * Math.Log(chance));
        for (int i = 0; i < 12; i++)
        {
            double ratio = MillsRatio(z);
            z += ratio * (Math.Log(ratio) + LogDensity(z) - Math.Log(chance));
        }

        return z;
    }

    /// <summary>Q(z), the chance of more than z standard deviations.</summary>
    public static double Chance(double z) => z < 0 ? 1 - Chance(-z) : Math.Exp(LogDensity(z)) * MillsRatio(z);

    private static double LogDensity(double z) => -0.5 * ((z * z) + Math.Log(2 * Math.PI));

    /// <summary>Q(z) over the density: a power series near 0, and Laplace's continued fraction beyond.</summary>
    private static double MillsRatio(double z)
    {
        double sum = 0;
        if (z < 2)
        {
            double term = z;
            for (int k = 1; k < 60; k++)
            {
                sum += term;
                term *= z * z / ((2 * k) + 1);
            }

            return (0.5 * Math.Exp(-LogDensity(z))) - sum;
        }

        for (int k = 200; k > 0; k--)
        {
            sum = k / (z + sum);
        }

        return 1 / (z + sum);
    }
}
