using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using SafeFbsde.Generator.Emit.CSharp;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Roslyn;

/// <summary>A model in <c>[Sde("""...""")]</c>.</summary>
/// <param name="Class">The class that it is on.</param>
/// <param name="File">The string's value, under the path of its C# file.</param>
/// <param name="Literal">Where the string is. Only diagnostics read this, so moving the class derives nothing again.</param>
/// <param name="Problem">Why the class cannot be completed, if so.</param>
internal sealed record InlineModel(ClassName Class, SourceFile File, LiteralMap Literal, string? Problem)
{
    public const string Attribute = "SafeFbsde.SdeAttribute";

    public static InlineModel? Read(GeneratorAttributeSyntaxContext context, CancellationToken cancellation)
    {
        AttributeData attribute = context.Attributes[0];
        if (attribute.ApplicationSyntaxReference?.GetSyntax(cancellation) is not AttributeSyntax { ArgumentList.Arguments: [var argument] } ||
            attribute.ConstructorArguments is not [{ Kind: TypedConstantKind.Primitive } constant])
        {
            // The C# compiler reports a malformed attribute itself.
            return null;
        }

        var symbol = (INamedTypeSymbol)context.TargetSymbol;
        TypeDeclarationSyntax[] types = [.. context.TargetNode.AncestorsAndSelf().OfType<TypeDeclarationSyntax>().Reverse()];
        var name = new ClassName(
            symbol.ContainingNamespace.IsGlobalNamespace ? "" : symbol.ContainingNamespace.ToDisplayString(),
            symbol.Name,
            "",
            string.Join("|", types.Take(types.Length - 1).Select(type => $"partial {Kind(type)} {type.Identifier.Text}")));
        var file = new SourceFile(argument.SyntaxTree.FilePath, constant.Value as string ?? "");
        return new InlineModel(name, file, LiteralMap.Of(argument.Expression), FindProblem(symbol, types));
    }

    private static string Kind(TypeDeclarationSyntax type) =>
        type is RecordDeclarationSyntax record ? $"record {record.ClassOrStructKeyword.Text}".TrimEnd() : type.Keyword.Text;

    private static string? FindProblem(INamedTypeSymbol symbol, TypeDeclarationSyntax[] types)
    {
        if (Array.Find(types, type => !type.Modifiers.Any(SyntaxKind.PartialKeyword)) is { } whole)
        {
            return $"'{whole.Identifier.Text}' is not partial, so the generator cannot add to it. Add the modifier 'partial'.";
        }

        bool plain = !symbol.IsStatic && !symbol.IsRecord && types[^1].ParameterList is null &&
            types.All(type => type.TypeParameterList is null && !type.Modifiers.Any(SyntaxKind.FileKeyword)) &&
            (symbol.BaseType?.SpecialType == SpecialType.System_Object || symbol.BaseType?.ToDisplayString() == "SafeFbsde.SdeSystem");
        return plain ? null
            : $"'{symbol.Name}' must be a plain class: not static, generic, file-local or a record, with no base class or primary constructor. " +
              $"Declare it as 'partial class {symbol.Name};'.";
    }
}
