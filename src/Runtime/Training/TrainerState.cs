using SafeFbsde.Audits;
using SafeFbsde.Engines;
using SafeFbsde.Network;

namespace SafeFbsde.Training;

/// <summary>Everything that carries over from one iteration to the next. A run resumed from it continues exactly.</summary>
internal sealed class TrainerState(Problem problem, TrainingPlan plan, double[] weights) : Learner(weights, problem.Value.Count)
{
    /// <summary>The number of iterations done.</summary>
    public int Iteration { get; set; }

    /// <summary>The start that waits, in a run with <see cref="Trials"/>.</summary>
    public Learner? Rival { get; } = Trials.AreHeld(plan.Iterations) ? new([.. weights], problem.Value.Count) : null;

    /// <summary>Set from the first batch, as is <see cref="Loss"/>.</summary>
    public Scaling Scaling { get; set; } = Scaling.Identity(problem.States);

    public LossWeights Loss { get; set; } = LossWeights.CostOnly;

    /// <summary>How many of the latest iterations in a row were mostly not finite.</summary>
    public int FailedIterations { get; set; }

    /// <summary>Every training trajectory so far.</summary>
    public Tally Audit { get; } = new(new TallyLayout(problem));

    public TrainingHistory History { get; } = new(problem, plan.Iterations);
}
