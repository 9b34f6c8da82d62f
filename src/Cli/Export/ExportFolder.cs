using System.Text;
using SafeFbsde.Runs;

namespace SafeFbsde.Cli.Export;

/// <summary>Writes a library's two files into a folder. Only files that an export wrote are ever replaced.</summary>
internal static class ExportFolder
{
    private const string Mark = " * Written by safefbsde export. The next export replaces this file.";

    /// <returns>The paths of the header and the source.</returns>
    public static string[] Write(string folder, CLibrary library)
    {
        if (string.IsNullOrWhiteSpace(folder) || File.Exists(folder) || (!Directory.Exists(folder) && Path.GetExtension(folder) is ".c" or ".h"))
        {
            throw new InputException(
                $"--c is '{folder}', but must name a folder, which gets {library.Prefix}.h and {library.Prefix}.c. Use --name to rename those.");
        }

        string[] paths = [Path.Combine(folder, library.Prefix + ".h"), Path.Combine(folder, library.Prefix + ".c")];
        if (paths.FirstOrDefault(IsForeign) is { } foreign)
        {
            throw new InputException(
                $"'{foreign}' exists and was not written by an export, so nothing was written. Move it, or choose another folder or --name.");
        }

        // Both are written before either is put in place, so a full disk leaves the last pair whole.
        string[] drafts = [.. paths.Select(path => $"{path}.{Guid.NewGuid():N}.tmp")];
        try
        {
            Directory.CreateDirectory(folder);
            Disk.WriteDraft(drafts[0], Encoding.UTF8.GetBytes(library.Header));
            Disk.WriteDraft(drafts[1], Encoding.UTF8.GetBytes(library.Source));
            Held.Retry(() => File.Move(drafts[0], paths[0], overwrite: true));
            Held.Retry(() => File.Move(drafts[1], paths[1], overwrite: true));
            Sync.Folder(folder);
            return paths;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            drafts.Where(File.Exists).ToList().ForEach(File.Delete);
            throw new IOException($"Cannot write to '{folder}': {error.Message} Choose another folder, or make room in this one.", error);
        }
    }

    /// <summary>The mark is in the first comment, so a user's file that only quotes an exported one further down is still theirs.</summary>
    private static bool IsForeign(string path) =>
        Directory.Exists(path) || (File.Exists(path) && !File.ReadLines(path).TakeWhile(line => line is "/*" or " *" or [' ', '*', ' ', ..]).Contains(Mark));
}
