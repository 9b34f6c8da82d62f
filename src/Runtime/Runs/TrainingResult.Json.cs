using SafeFbsde.Runs;

namespace SafeFbsde;

public sealed partial class TrainingResult
{
    /// <summary>The engines that trained a stored run, in turn.</summary>
    internal IReadOnlyList<string>? Engines { get; set; }

    /// <summary>The text of a run's <c>summary.json</c>. A figure that is not finite is null.</summary>
    public string ToJson() => Summary.Of(this);
}
