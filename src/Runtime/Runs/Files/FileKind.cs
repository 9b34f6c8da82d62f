namespace SafeFbsde.Runs;

/// <summary>One of the stored formats.</summary>
/// <param name="Name">What the file's <c>kind</c> entry says, after "safefbsde.".</param>
/// <param name="Version">The version that is written, and the newest that can be read.</param>
internal sealed record FileKind(string Name, int Version)
{
    public static FileKind Policy { get; } = new("policy", 2);

    public static FileKind Checkpoint { get; } = new("checkpoint", 2);

    public string Tag => $"safefbsde.{Name}";
}
