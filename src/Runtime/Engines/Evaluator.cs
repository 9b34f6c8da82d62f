using SafeFbsde.Audits;

namespace SafeFbsde.Engines;

/// <summary>Audits fixed weights on fresh noise, a chunk at a time so that memory is constant and progress can be shown.</summary>
internal static class Evaluator
{
    private const int Chunk = 8192;

    /// <param name="session">The engine.</param>
    /// <param name="pass">The weights to audit.</param>
    /// <param name="layout">The layout of the tally.</param>
    /// <param name="options">How many trajectories, on which noise.</param>
    /// <param name="afterChunk">Called with the count so far, while the chunk can still be traced.</param>
    /// <param name="cancellation">Stops the audit.</param>
    public static Audit Run(
        EngineSession session, Pass pass, TallyLayout layout, EvaluationOptions options, Action<int>? afterChunk, CancellationToken cancellation)
    {
        Tally total = new(layout), part = new(layout);
        (pass.Noise, pass.Cancellation) = (new Noise(options.Seed, NoiseUse.Test, 0), cancellation);
        string? cause = null;
        for (pass.First = 0; pass.First < options.Trajectories; pass.First += pass.Trajectories)
        {
            pass.Trajectories = Math.Min(Chunk, options.Trajectories - pass.First);
            session.Run(pass, part, []);
            cause ??= NonFiniteCause.Find(session, part);
            total.Merge(part);
            afterChunk?.Invoke(pass.First + pass.Trajectories);
        }

        return new Audit(total, cause) { LooksAhead = pass.Backup is not null };
    }
}
