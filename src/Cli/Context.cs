namespace SafeFbsde.Cli;

/// <summary>Where a command writes, and what stops it.</summary>
/// <param name="Output">Gets results.</param>
/// <param name="Messages">Gets everything else.</param>
/// <param name="Cancellation">Stops the command as Ctrl-C does.</param>
internal sealed record Context(TextWriter Output, TextWriter Messages, CancellationToken Cancellation);
