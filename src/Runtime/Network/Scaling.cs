namespace SafeFbsde.Network;

/// <summary>
/// Brings a model's units to the network's: Vx = OutputScale × network((x - InputOffset) × InputScale), entry by entry.
/// </summary>
internal sealed record Scaling(float[] InputOffset, float[] InputScale, float[] OutputScale)
{
    public static Scaling Identity(int states) => new(new float[states], [.. Enumerable.Repeat(1f, states)], [.. Enumerable.Repeat(1f, states)]);
}
