namespace SafeFbsde;

/// <summary>Most trajectories, or the gradient, stopped being finite, and training could not recover.</summary>
public sealed class TrainingDivergedException : Exception
{
    internal TrainingDivergedException(string where, Audit audit)
        : base(Describe(where, audit)) => Audit = audit;

    /// <summary>What was measured up to then.</summary>
    public Audit Audit { get; }

    /// <summary>The iteration that ended training, or null when the final test did.</summary>
    internal IterationReport? LastIteration { get; init; }

    private static string Describe(string where, Audit audit) =>
        $"Training diverged {where}: {audit.NonFinite} of {audit.Trajectories} trajectories stopped being finite. " +
        (audit.Conflicts.Count > 0
            ? $"These conflicted: {Words.List(audit.Conflicts.Select(conflict => conflict.Name))}. Relax one of them, or give the controls limits."
            : audit.NonFiniteCause ?? "The gradient was not finite. Look for a term with no derivative on the path, such as sqrt(x) at 0.");
}
