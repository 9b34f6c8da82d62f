using SafeFbsde.Training;

namespace SafeFbsde;

/// <summary>A trained policy, and what was measured while it trained and afterwards.</summary>
public sealed partial class TrainingResult
{
    internal TrainingResult(
        SdeSystem system, string engine, TrainingSettings settings, TrainerState state, Policy policy, Audit test, Audit refined, TestPaths paths)
    {
        (System, Engine, Settings, Policy, Test, TestPaths) = (system, engine, settings, policy, test, paths);
        (History, Loss, Refined) = (state.History, state.Loss, refined);
        Training = new Audit(state.Audit, state.NonFiniteCause) { LooksAhead = settings.LooksAhead };
        (Plan, Validation) = (state.Plan, state.Validation is { } validation ? new ValidationSummary(validation) : null);
        MillisecondsPerIteration = History.MedianMilliseconds();
    }

    /// <summary>A copy of the system, with the parameter values that it was trained at.</summary>
    public SdeSystem System { get; }

    /// <summary>The trained policy.</summary>
    public Policy Policy { get; }

    /// <summary>The name of the engine.</summary>
    public string Engine { get; }

    /// <summary>What was minimised.</summary>
    public Objective Objective => Settings.Objective;

    /// <summary>The weights that the objective came to.</summary>
    public LossWeights Loss { get; }

    /// <summary>Whether the constraints were ignored.</summary>
    public bool Unsafe => Settings.Unsafe;

    /// <summary>The seed of the initial weights and the noise.</summary>
    public long Seed => Settings.Seed;

    /// <summary>The number of iterations.</summary>
    public int Iterations => Settings.Iterations;

    /// <summary>The trajectories in each iteration.</summary>
    public int Batch => Settings.Batch;

    /// <summary>The median time of a whole iteration: noise, trajectories, gradient, audit and update.</summary>
    public double MillisecondsPerIteration { get; }

    /// <summary>The learned V(x0, 0), averaged over the starts: an estimate of the policy's cost.</summary>
    public double Value0 => Policy.ValueCoefficients[0];

    /// <summary>The plan; null when the run had none, or the planner found none that stayed finite.</summary>
    public PlanSummary? Plan { get; }

    /// <summary>How the cost moved over the run; null when the last policy was kept, as under the paper's loss.</summary>
    public ValidationSummary? Validation { get; }

    /// <summary>The audit of every trajectory that the policy ran in training, those of validation included.</summary>
    public Audit Training { get; }

    /// <summary>The audit of the trained policy on fresh noise.</summary>
    public Audit Test { get; }

    /// <summary>The audit of the trained policy on a plant with more substeps, whose limits are checked between the steps too.</summary>
    public Audit Refined { get; }

    /// <summary>The filter that the policy was trained through, and runs with.</summary>
    public FilterSummary Filter { get; internal init; } = new(FilterKind.None, "");

    /// <summary>The audit of the filter alone, behind controls that try to break the limits; null when there is no filter.</summary>
    public Audit? Hostile { get; internal init; }

    internal TrainingSettings Settings { get; }

    internal TrainingHistory History { get; }

    internal TestPaths TestPaths { get; }
}
