namespace SafeFbsde.Runs;

/// <summary>Files that another program holds for a while, as a spreadsheet, a virus scanner or a backup does.</summary>
internal static class Held
{
    /// <summary>Five seconds in all.</summary>
    private const int Tries = 100, PauseMilliseconds = 50;

    /// <summary>ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION on Windows; EWOULDBLOCK, EBUSY and ETXTBSY elsewhere.</summary>
    public static bool Caused(Exception? error) => error is IOException { HResult: int code } && (OperatingSystem.IsWindows()
        ? (code & 0xFFFF) is 32 or 33
        : code is 16 or 26 || code == (OperatingSystem.IsLinux() ? 11 : 35));

    /// <summary>Tries until it succeeds, or a few seconds have passed.</summary>
    public static bool WaitFor(Func<bool> attempt, CancellationToken cancellation = default)
    {
        for (int tries = 0; tries < Tries && !cancellation.IsCancellationRequested; tries++)
        {
            if (attempt())
            {
                return true;
            }

            Thread.Sleep(PauseMilliseconds);
        }

        return false;
    }

    /// <summary>Renames or deletes. Windows and its shares refuse that with "access denied" while a reader has the file open.</summary>
    public static void Retry(Action change)
    {
        if (!WaitFor(Attempt))
        {
            change();
        }

        bool Attempt()
        {
            try
            {
                change();
                return true;
            }
            catch (Exception error) when (error is UnauthorizedAccessException || Caused(error))
            {
                return false;
            }
        }
    }
}
