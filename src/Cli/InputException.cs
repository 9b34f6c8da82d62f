namespace SafeFbsde.Cli;

/// <summary>Something that the user gave is wrong. The message names it, the cause and the remedy.</summary>
internal sealed class InputException(string message) : Exception(message);
