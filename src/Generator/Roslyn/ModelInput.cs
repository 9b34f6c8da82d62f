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
    public static ModelInput Gather(
        ClassName name, SourceFile main, IEnumerable<SourceFile> available, bool withTorch, CancellationToken cancellation)
    {
        // This runs at every edit and on the host's stack, so it does not parse.
        Func<string, SourceFile?> open = Opener(available);
        HashSet<string> seen = [SourceFile.Normalise(main.Path)];
        List<SourceFile> files = [main];
        for (int i = 0; i < files.Count; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            files.AddRange(ModelLoader.IncludedPaths(files[i]).Where(seen.Add).Select(open).OfType<SourceFile>());
        }

        return new ModelInput(name, main, new(files.Skip(1)), withTorch);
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

internal sealed record ModelOutput(ModelInput Input, EquatableArray<GeneratedFile> Files, EquatableArray<Fault> Faults)
{
    /// <summary>The models that have code, by its class. Roslyn compares the names of generated files without regard to case.</summary>
    public static IEnumerable<IEnumerable<ModelOutput>> ByClass(IEnumerable<ModelOutput> outputs) =>
        outputs.Where(output => output.Files.Any()).GroupBy(output => output.Input.Class.FullName, StringComparer.OrdinalIgnoreCase);
}
