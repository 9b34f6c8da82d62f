using SafeFbsde.Generator.Diagnostics;
using SafeFbsde.Generator.Emit.CSharp;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Roslyn;

/// <summary>All that one model's code depends on. While this is unchanged, nothing is derived again.</summary>
/// <param name="Class">The class to generate.</param>
/// <param name="Main">The model's text.</param>
/// <param name="Included">The files that it includes, at any depth.</param>
/// <param name="WithTorch">Whether to emit tensor code too.</param>
internal sealed record ModelInput(ClassName Class, SourceFile Main, EquatableArray<SourceFile> Included, bool WithTorch)
{
    public static ModelInput Gather(ClassName name, SourceFile main, IEnumerable<SourceFile> available, bool withTorch, CancellationToken cancellation)
    {
        var loader = new ModelLoader(Opener(available), new FaultList(), cancellation);
        if (main.Text.Contains("include"))
        {
            loader.Load(main);
        }

        return new ModelInput(name, main, new(loader.Included), withTorch);
    }

    public ModelOutput Compile(CancellationToken cancellation)
    {
        (GeneratedFile[]? files, IReadOnlyList<Fault> faults) = ModelCompiler.Compile(
            Main, Opener(Included), derivation => GeneratedFile.All(derivation, Class, WithTorch), cancellation);
        return new ModelOutput(this, new(files ?? []), new(faults));
    }

    private static Func<string, SourceFile?> Opener(IEnumerable<SourceFile> files) =>
        path => files.FirstOrDefault(file => SourceFile.Normalise(file.Path) == path);
}

internal sealed record ModelOutput(ModelInput Input, EquatableArray<GeneratedFile> Files, EquatableArray<Fault> Faults);
