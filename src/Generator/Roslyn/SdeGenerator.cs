using System.Collections.Immutable;
using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using SafeFbsde.Generator.Emit.CSharp;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Roslyn;

/// <summary>Generates a class from each .sde file and each <c>[Sde]</c> attribute.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class SdeGenerator : IIncrementalGenerator
{
    /// <summary>The name of the step that does the calculus, by which tests see whether it ran.</summary>
    internal const string DerivationStep = "Derive";

    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        IncrementalValuesProvider<SourceFile> files = context.AdditionalTextsProvider.Where(FileModel.IsModel).Select(FileModel.Read);
        IncrementalValuesProvider<InlineModel> inline = context.SyntaxProvider
            .ForAttributeWithMetadataName(InlineModel.Attribute, static (node, _) => node is TypeDeclarationSyntax, InlineModel.Read)
            .Where(static model => model is not null)!;
        IncrementalValueProvider<(ImmutableArray<SourceFile> Files, bool WithTorch)> surroundings = files.Collect().Combine(
            context.CompilationProvider.Select(
                static (compilation, _) => compilation.ReferencedAssemblyNames.Any(name => name.Name == "SafeFbsde.Torch")));

        IncrementalValuesProvider<ModelOutput> Derive(IncrementalValuesProvider<(ClassName Class, SourceFile File)> models) => models
            .Combine(surroundings)
            .Select(static (pair, cancellation) =>
                ModelInput.Gather(pair.Left.Class, pair.Left.File, pair.Right.Files, pair.Right.WithTorch, cancellation))
            .Select(static (input, cancellation) => input.Compile(cancellation))
            .WithTrackingName(DerivationStep);

        IncrementalValueProvider<Project> project = context.AnalyzerConfigOptionsProvider.Select(
            static (options, _) => Project.From(options.GlobalOptions));
        var fromFiles = Derive(files.Combine(project).Select(static (pair, _) => (pair.Right.ClassOf(pair.Left), pair.Left)));
        var fromLiterals = Derive(inline.Where(static model => model.Problem is null).Select(static (model, _) => (model.Class, model.File)));
        IncrementalValueProvider<ImmutableArray<ModelOutput>> outputs =
            fromFiles.Collect().Combine(fromLiterals.Collect()).Select(static (pair, _) => pair.Left.AddRange(pair.Right));

        context.RegisterSourceOutput(outputs, AddSources);
        context.RegisterSourceOutput(
            outputs.Combine(inline.Collect()), static (production, pair) => Reporter.Report(production, pair.Left, pair.Right));
    }

    private static void AddSources(SourceProductionContext context, ImmutableArray<ModelOutput> outputs)
    {
        foreach (GeneratedFile file in ModelOutput.ByClass(outputs).SelectMany(rivals => rivals.First().Files))
        {
            context.AddSource(file.Name, SourceText.From(file.Text, Encoding.UTF8));
        }
    }
}
