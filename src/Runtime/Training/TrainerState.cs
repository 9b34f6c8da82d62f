using SafeFbsde.Audits;
using SafeFbsde.Engines;
using SafeFbsde.Network;

namespace SafeFbsde.Training;

/// <summary>Everything that carries over from one iteration to the next. A run resumed from it continues exactly.</summary>
internal sealed class TrainerState(Problem problem, TrainingPlan plan, double[] weights)
{
    /// <summary>The number of iterations done.</summary>
    public int Iteration { get; set; }

    public double[] Weights { get; } = weights;

    public double[] ValueCoefficients { get; } = new double[problem.Value.Count];

    /// <summary>Set from the first batch, as is <see cref="Loss"/>.</summary>
    public Scaling Scaling { get; set; } = Scaling.Identity(problem.States);

    public LossWeights Loss { get; set; } = LossWeights.CostOnly;

    public double[] GradientMean { get; } = new double[weights.Length];

    public double[] GradientSquare { get; } = new double[weights.Length];

    /// <summary>The running norm of the gradient, or 0 before the first update.</summary>
    public double GradientNorm { get; set; }

    /// <summary>The iterations whose gradient was applied.</summary>
    public int Updates { get; set; }

    /// <summary>The running geometric mean of the trajectories' largest adjoints, or 0 before the first is known.</summary>
    public double UsualAdjoint { get; set; }

    /// <summary>How many of the latest iterations in a row were mostly not finite.</summary>
    public int FailedIterations { get; set; }

    /// <summary>Every training trajectory so far.</summary>
    public Tally Audit { get; } = new(new TallyLayout(problem));

    public TrainingHistory History { get; } = new(problem, plan.Iterations);
}
