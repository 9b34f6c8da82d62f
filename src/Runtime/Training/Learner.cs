namespace SafeFbsde.Training;

/// <summary>A policy in training, with its optimiser's memory.</summary>
internal class Learner(double[] weights, int valueTerms)
{
    public double[] Weights { get; } = weights;

    public double[] ValueCoefficients { get; } = new double[valueTerms];

    public double[] GradientMean { get; } = new double[weights.Length];

    public double[] GradientSquare { get; } = new double[weights.Length];

    /// <summary>The running norm of the gradient, or 0 before the first update.</summary>
    public double GradientNorm { get; set; }

    /// <summary>The iterations whose gradient was applied.</summary>
    public int Updates { get; set; }

    /// <summary>The running geometric mean of the trajectories' largest adjoints, or 0 before the first is known.</summary>
    public double UsualAdjoint { get; set; }

    /// <summary>The summed loss of the last iterations of its trial: see <see cref="Trials"/>.</summary>
    public double TrialLoss { get; set; }

    public void Swap(Learner other)
    {
        Swap(Weights, other.Weights);
        Swap(ValueCoefficients, other.ValueCoefficients);
        Swap(GradientMean, other.GradientMean);
        Swap(GradientSquare, other.GradientSquare);
        (GradientNorm, other.GradientNorm) = (other.GradientNorm, GradientNorm);
        (Updates, other.Updates) = (other.Updates, Updates);
        (UsualAdjoint, other.UsualAdjoint) = (other.UsualAdjoint, UsualAdjoint);
        (TrialLoss, other.TrialLoss) = (other.TrialLoss, TrialLoss);
    }

    private static void Swap(double[] first, double[] second)
    {
        for (int i = 0; i < first.Length; i++)
        {
            (first[i], second[i]) = (second[i], first[i]);
        }
    }
}
