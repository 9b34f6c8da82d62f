namespace SafeFbsde;

/// <summary>A model, its parameter values or a policy cannot be used as asked. The message gives the cause and the remedy.</summary>
public sealed class ModelException : Exception
{
    internal ModelException(string message)
        : base(message)
    {
    }
}
