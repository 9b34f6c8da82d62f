namespace SafeFbsde.CompilerServices;

/// <summary>For generated code: a term of a model that is not finite everywhere, such as a root or a quotient.</summary>
/// <param name="text">The term as it is written.</param>
/// <param name="place">Such as "line 5", or "line 5 of Part.sde" in an included file.</param>
/// <param name="operation">The function's name, or "/".</param>
/// <param name="argument">Its argument, base or divisor, as it is written.</param>
/// <param name="count">The entries that it has in <see cref="ScalarTerms.Restricted"/>: one for each member of a family.</param>
public sealed class RestrictedTerm(string text, string place, string operation, string argument, int count)
{
    internal string Text { get; } = text;

    internal string Place { get; } = place;

    internal string Operation { get; } = operation;

    internal string Argument { get; } = argument;

    internal int Count { get; } = count;
}
