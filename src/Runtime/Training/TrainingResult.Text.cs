using static System.FormattableString;

namespace SafeFbsde;

public sealed partial class TrainingResult
{
    /// <summary>The model, the run and its audits in one line, for a person to read.</summary>
    public override string ToString() =>
        Invariant($"{System.Info.Name} after {Iterations} iteration{(Iterations == 1 ? "" : "s")}") +
        $"{(Unsafe ? ", with its constraints ignored" : "")}. Test: {Test}." +
        (Training.Limits.Count > 0 ? Invariant($" Training: {Training.LimitViolations} of {Training.Trajectories} broke a limit.") : "");
}
