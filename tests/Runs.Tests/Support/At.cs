namespace SafeFbsde.Runs.Tests;

/// <summary>Acts inside the training loop, straight after one iteration, or after each if that is null.</summary>
internal sealed class At(int? iteration, Action act) : IProgress<IterationReport>
{
    public void Report(IterationReport value)
    {
        if (iteration is null || value.Iteration == iteration)
        {
            act();
        }
    }
}
