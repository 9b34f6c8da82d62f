namespace SafeFbsde;

/// <summary>MPI is missing or was launched wrongly, or another rank has stopped. The message gives the cause and the remedy.</summary>
public sealed class MpiException : Exception
{
    internal MpiException(string message)
        : base(message)
    {
    }
}
