namespace SafeFbsde.Audits;

/// <summary>The exact (Clopper-Pearson) confidence bound on a chance.</summary>
internal static class Binomial
{
    /// <summary>The p at which seeing so few events would have only the chance 1 - confidence.</summary>
    public static double UpperBound(long events, long trials, double confidence)
    {
        if (events >= trials)
        {
            return 1;
        }

        double low = (double)events / trials, high = 1;
        for (int i = 0; i < 100; i++)
        {
            double p = (low + high) / 2;
            (low, high) = AtMost(events, trials, p) > 1 - confidence ? (p, high) : (low, p);
        }

        return high;
    }

    /// <summary>Sums the distribution outward from its peak, which needs no factorials and cannot overflow.</summary>
    private static double AtMost(long events, long trials, double p)
    {
        long peak = Math.Min(trials, (long)((trials + 1) * p));
        double odds = p / (1 - p), within = 0, total = 0, weight = 1;
        for (long k = peak; k <= trials && weight > 1e-20; weight *= odds * (trials - k) / (k + 1), k++)
        {
            (within, total) = (within + (k <= events ? weight : 0), total + weight);
        }

        weight = 1;
        for (long k = peak - 1; k >= 0 && weight > 1e-20; k--)
        {
            weight *= (k + 1) / (odds * (trials - k));
            (within, total) = (within + (k <= events ? weight : 0), total + weight);
        }

        return within / total;
    }
}
