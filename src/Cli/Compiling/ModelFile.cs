using System.Text;
using SafeFbsde.Generator.Diagnostics;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Cli.Compiling;

/// <summary>Reads model text as the C# compiler does: by its byte-order mark, else as UTF-8, else as Windows-1252.</summary>
internal static class ModelFile
{
    /// <summary>Enough for the compiler to see that a text is over its limit, without reading an endless file.</summary>
    private const int MostBytes = 4 * (Limits.TextLength + 2);

    public static SourceFile Read(string path)
    {
        if (Directory.Exists(path))
        {
            throw new InputException($"'{path}' is a folder. Give a model file, such as {Path.Combine(path, "model.sde")}.");
        }

        try
        {
            return new SourceFile(path, Decode(path));
        }
        catch (Exception error) when (IsUnreadable(error))
        {
            throw new InputException(error is FileNotFoundException or DirectoryNotFoundException or ArgumentException
                ? $"There is no model file '{path}'. Check the path, which is relative to {Environment.CurrentDirectory}."
                : $"Cannot read the model file '{path}': {error.Message}");
        }
    }

    /// <summary>An included file, or null for the compiler to report at the <c>include</c>.</summary>
    public static SourceFile? Include(string path)
    {
        try
        {
            return new SourceFile(path, Decode(path));
        }
        catch (Exception error) when (IsUnreadable(error))
        {
            return null;
        }
    }

    private static bool IsUnreadable(Exception error) => error is IOException or UnauthorizedAccessException or ArgumentException;

    private static string Decode(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        byte[] bytes = new byte[file.CanSeek && file.Length > 0 ? Math.Min(file.Length, MostBytes) : MostBytes];
        int length = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        Encoding unmarked = System.Text.Unicode.Utf8.IsValid(bytes.AsSpan(0, length))
            ? Encoding.UTF8
            : CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        using var reader = new StreamReader(new MemoryStream(bytes, 0, length), unmarked, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }
}
