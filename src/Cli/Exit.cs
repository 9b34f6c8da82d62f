namespace SafeFbsde.Cli;

/// <summary>The exit statuses, and which failure gets which.</summary>
internal static class Exit
{
    public const int Done = 0, Failed = 1, BadInput = 2;

    /// <summary>Runs a command, and turns a failure that a user can mend into a message. Any other is a fault of ours, and propagates.</summary>
    public static int Guard(TextWriter messages, string who, Func<int> command)
    {
        try
        {
            return command();
        }
        catch (Exception error) when (StatusOf(error) is { } status)
        {
            messages.WriteLine($"safefbsde: {who}{Describe(error)}");
            return status;
        }
    }

    private static int? StatusOf(Exception error) => error switch
    {
        InputException or ModelException or ArgumentException or StorageException { WriteFailed: false } => BadInput,
        TrainingDivergedException or StorageException or MpiException or OperationCanceledException or OutOfMemoryException or IOException => Failed,
        _ => null,
    };

    private static string Describe(Exception error) => error is OutOfMemoryException
        ? "Out of memory. Use a longer step, a shorter horizon, a narrower network or fewer threads."
        : error.Message;
}
