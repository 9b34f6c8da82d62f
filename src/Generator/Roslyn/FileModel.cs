using Microsoft.CodeAnalysis;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Roslyn;

/// <summary>Reads .sde files.</summary>
internal static class FileModel
{
    public const string Extension = ".sde";

    public static bool IsModel(AdditionalText text) => text.Path.EndsWith(Extension, StringComparison.OrdinalIgnoreCase);

    /// <summary>Roslyn gives no text for a binary file. A zero character has the loader say so.</summary>
    public static SourceFile Read(AdditionalText text, CancellationToken cancellation) =>
        new(text.Path, text.GetText(cancellation)?.ToString() ?? "\0");
}
