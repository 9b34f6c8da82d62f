namespace SafeFbsde.Runs;

/// <summary>
/// The subfolder in which a run trains while the folder still holds the policy of the run that it overwrites. So the files of two
/// runs never lie side by side, and the folder always has a policy.
/// </summary>
internal static class Replacement
{
    public const string Name = "replacement.partial";

    public static string In(string folder) => Path.Join(folder, Name);

    /// <summary>Where the checkpoint of the folder's latest run is.</summary>
    public static string Latest(string folder) => IsUnderWay(folder) ? In(folder) : folder;

    public static bool IsUnderWay(string folder) => Has(In(folder), RunFiles.Checkpoint) || Has(In(folder), RunFiles.Previous);

    /// <summary>
    /// Puts a finished replacement in the old run's place. Until its checkpoint has moved, a resume writes the files before that
    /// again and comes back here. After it, <see cref="Settle"/> brings the rest.
    /// </summary>
    public static void Promote(string folder)
    {
        // The metrics are the likeliest to be held, and so go first: a refusal then leaves the old run whole.
        string[] old =
        [
            RunFiles.Metrics, RunFiles.PendingMetrics, RunFiles.Summary, .. RunFiles.ListExtras(folder), RunFiles.Extras,
            RunFiles.Previous, RunFiles.Checkpoint, RunFiles.Model,
        ];
        Array.ForEach(old, name => Disk.Delete(Path.Join(folder, name)));
        Disk.SyncFolder(folder);
        MoveUp(folder, [RunFiles.Policy, RunFiles.Model, RunFiles.Summary, RunFiles.Checkpoint]);
        Settle(folder);
    }

    /// <summary>Ends a promotion that has moved the checkpoint, and removes the subfolder if it is empty.</summary>
    public static void Settle(string folder)
    {
        string inner = In(folder);
        if (!Directory.Exists(inner) || IsUnderWay(folder))
        {
            return;
        }

        if (!Has(inner, RunFiles.Model) && !Has(folder, RunFiles.Metrics))
        {
            MoveUp(folder, [.. RunFiles.ListExtras(inner), RunFiles.Extras, RunFiles.PendingMetrics, RunFiles.Metrics]);
        }

        try
        {
            Directory.Delete(inner);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It has a user's files, or a shell is in it. With no checkpoint it does no harm.
        }
    }

    private static bool Has(string folder, string name) => File.Exists(Path.Join(folder, name));

    private static void MoveUp(string folder, string[] names)
    {
        foreach (string name in names.Where(name => Has(In(folder), name)))
        {
            Disk.Move(Path.Join(In(folder), name), Path.Join(folder, name));
            Disk.SyncFolder(folder);
        }
    }
}
