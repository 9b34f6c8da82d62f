using SafeFbsde.Runs;

namespace SafeFbsde;

public sealed partial class Audit
{
    /// <summary>The audit as JSON, as in a run's <c>summary.json</c>. A figure that is not finite is null.</summary>
    public string ToJson() => Summary.Of(this);
}
