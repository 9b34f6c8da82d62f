using SafeFbsde.Control;

namespace SafeFbsde.Training;

/// <summary>A policy in training, with its optimiser's memory.</summary>
internal class Learner(double[] weights, int valueTerms, ControlLaw law)
{
    public double[] Weights { get; } = weights;

    public double[] ValueCoefficients { get; } = new double[valueTerms];

    /// <summary>Set before the first iteration, as is <see cref="Loss"/>.</summary>
    public ControlLaw Law { get; set; } = law;

    public LossWeights Loss { get; set; } = LossWeights.CostOnly;

    public double[] GradientMean { get; } = new double[weights.Length];

    public double[] GradientSquare { get; } = new double[weights.Length];

    /// <summary>The running norm of the gradient, or 0 before the first update.</summary>
    public double GradientNorm { get; set; }

    /// <summary>The iterations whose gradient was applied.</summary>
    public int Updates { get; set; }

    /// <summary>The running geometric mean of the trajectories' largest adjoints, or 0 before the first is known.</summary>
    public double UsualAdjoint { get; set; }

    /// <summary>Goes back to earlier weights, and forgets the direction that led away from them.</summary>
    public void ReturnTo(double[] earlier)
    {
        earlier.CopyTo(Weights, 0);
        Array.Clear(GradientMean);
    }
}
