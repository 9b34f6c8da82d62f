using System.Globalization;

namespace SafeFbsde.Runs;

/// <summary>
/// Says which run was to start in a folder, until its first checkpoint does. It is an empty file with a checksum of the run's model
/// and options in its name, since a full disk still has room for that.
/// </summary>
internal static class StartMark
{
    private const string Prefix = ".starting-";

    public static bool Is(string name) => name.Length == Prefix.Length + 8 && name.StartsWith(Prefix, StringComparison.Ordinal);

    public static void Set(string folder, uint run)
    {
        string mark = Path.Join(folder, NameOf(run));
        Disk.Writing(folder, () => File.WriteAllBytes(mark, []));
        Array.ForEach([.. Find(folder).Where(name => name != NameOf(run))], name => Disk.Delete(Path.Join(folder, name)));
    }

    /// <summary>A resume that finds no checkpoint starts a run, which must not be another than the one that failed to start.</summary>
    public static void RequireSame(string folder, uint run)
    {
        if (Find(folder) is { Length: > 0 } marks && !marks.Contains(NameOf(run)))
        {
            throw new StorageException(
                $"'{folder}' has nothing to resume: a run with another model or other options failed there before its first " +
                "checkpoint, so they were not stored. Give them all again, or start a new run (without --resume).");
        }
    }

    public static void Clear(string folder) => Array.ForEach(Find(folder), name => Disk.Delete(Path.Join(folder, name)));

    private static string NameOf(uint run) => Prefix + run.ToString("x8", CultureInfo.InvariantCulture);

    private static string[] Find(string folder) =>
        Disk.Reading<string[]>(folder, () => [.. new DirectoryInfo(folder).EnumerateFiles().Select(file => file.Name).Where(Is)]);
}
