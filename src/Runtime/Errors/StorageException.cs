namespace SafeFbsde;

/// <summary>A file or run folder cannot be read or written as asked. The message names it, the cause and the remedy.</summary>
public sealed class StorageException : Exception
{
    internal StorageException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }

    /// <summary>True when the machine failed to write, as on a full disk; false when the path or the file's content is at fault.</summary>
    internal bool WriteFailed { get; init; }

    /// <summary>The same failure to write, with what it means for the run.</summary>
    internal StorageException With(string advice) => new($"{Message} {advice}", InnerException) { WriteFailed = true };
}
