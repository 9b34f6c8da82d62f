using System.Text;

namespace SafeFbsde.Runs;

/// <summary>File access that is all or nothing, and whose failures name the file, the cause and the remedy.</summary>
internal static class Disk
{
    public const string DraftSuffix = ".partial";

    public static byte[] Read(string path) => Reading(path, () => File.ReadAllBytes(path));

    public static void Write(string path, string text) => Write(path, Encoding.UTF8.GetBytes(text));

    /// <summary>A reader, or a crash, finds either the old content or the new.</summary>
    /// <param name="path">The file.</param>
    /// <param name="content">Its new content.</param>
    /// <param name="whenDrafted">Runs once the content is safely on the disk, just before it takes the file's name.</param>
    /// <param name="tag">Keeps apart the drafts of writers that hold no lock.</param>
    public static void Write(string path, byte[] content, Action? whenDrafted = null, string tag = "")
    {
        string draft = Path.Join(Path.GetDirectoryName(path), $".{Path.GetFileName(path)}{tag}{DraftSuffix}");
        Writing(path, () =>
        {
            try
            {
                WriteDraft(draft, content);
                whenDrafted?.Invoke();
                Move(draft, path);
            }
            finally
            {
                if (File.Exists(draft))
                {
                    File.Delete(draft);
                }
            }
        });
        SyncFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
    }

    /// <summary>Returns only once the content is on the disk.</summary>
    /// <exception cref="IOException">It may not be.</exception>
    public static void WriteDraft(string draft, byte[] content)
    {
        using var stream = new FileStream(draft, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);
        stream.Write(content);
        Sync.File(stream);
    }

    public static void Move(string from, string to) => Writing(to, () => Held.Retry(() => File.Move(from, to, overwrite: true)));

    public static void Delete(string path) => Writing(path, () => Held.Retry(() => File.Delete(path)));

    /// <summary>Makes a folder and those above it.</summary>
    /// <returns>The folders that gained an entry, to be synced.</returns>
    public static List<string> CreateFolder(string path)
    {
        List<string> changed = [];
        string folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        while (!Path.Exists(folder) && Path.GetDirectoryName(folder) is { } parent)
        {
            changed.Add(folder = parent);
        }

        Writing(path, () => Directory.CreateDirectory(path));
        return changed;
    }

    public static void SyncFolder(string path)
    {
        try
        {
            Sync.Folder(path);
        }
        catch (IOException error)
        {
            throw new StorageException($"Cannot write '{path}': {Explain(error)} Its latest changes may not be on the disk.", error)
            {
                WriteFailed = true,
            };
        }
    }

    public static T Reading<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new StorageException($"Cannot read '{path}': {Explain(error)}", error);
        }
    }

    public static void Writing(string path, Action write)
    {
        try
        {
            write();
        }
        // The runtime reports a file that passes the size limit (EFBIG) as an argument out of range.
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            throw new StorageException($"Cannot write '{path}': {Explain(error)} What was saved before is intact.", error) { WriteFailed = true };
        }
    }

    private static string Explain(Exception error) => error switch
    {
        FileNotFoundException or DirectoryNotFoundException => "there is no such file or folder. Check the path.",
        UnauthorizedAccessException => "access is denied. Check its permissions, and that it is not a folder.",
        ArgumentOutOfRangeException => "it would pass the limit on a file's size. Raise the limit (ulimit -f), or use another disk.",
        _ when IsFull(error.HResult) => "the disk is full, or your quota is. Free some space and try again.",
        _ when Held.Caused(error) => "another program holds it. Close that program and try again.",
        _ => $"{error.Message.TrimEnd('.')}. Check the path and the disk.",
    };

    /// <summary>ERROR_DISK_FULL and ERROR_HANDLE_DISK_FULL on Windows; ENOSPC and EDQUOT elsewhere.</summary>
    private static bool IsFull(int code) =>
        OperatingSystem.IsWindows() ? (code & 0xFFFF) is 112 or 39 : code == 28 || code == (OperatingSystem.IsLinux() ? 122 : 69);
}
