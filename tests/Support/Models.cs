using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Text;
using SafeFbsde.Generator.Roslyn;

namespace SafeFbsde.TestSupport;

/// <summary>Runs the real generator and the C# compiler on model text, in memory. Any warning in the generated code is a failure.</summary>
public static class Models
{
    private static readonly ConcurrentDictionary<(string, bool), SdeSystem> Compiled = new();

    private static readonly MetadataReference[] Platform =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Where(path =>
                Path.GetFileNameWithoutExtension(path) is "System.Private.CoreLib" or "System.Runtime" or "System.Collections" or "System.Linq"
                or "System.Memory" or "System.Numerics.Vectors" or "netstandard" or "SafeFbsde.Runtime" or "SafeFbsde.Torch" or "TorchSharp")
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    public static CSharpParseOptions ParseOptions { get; } = new(LanguageVersion.Latest, DocumentationMode.Diagnose);

    /// <summary>The root of the repository.</summary>
    public static string Root => FindRoot(AppContext.BaseDirectory);

    /// <summary>A fresh system of a model. Tensor code needs a test project that references SafeFbsde.Torch.</summary>
    public static SdeSystem Compile(string text, bool withTorch = false) =>
        Compiled.GetOrAdd((text, withTorch), _ => CompileAll([text], withTorch)[0]).Clone();

    /// <summary>Many models in one assembly, which is far quicker than one each.</summary>
    public static SdeSystem[] CompileAll(IReadOnlyList<string> texts, bool withTorch = false)
    {
        string[] names = [.. texts.Select((_, i) => texts.Count == 1 ? "Model" : $"Model{i}")];
        Assembly assembly = Build(Compilation(withTorch), [.. names.Zip(texts, (name, text) => File($"/models/{name}.sde", text))]);
        return [.. names.Select(name => (SdeSystem)Activator.CreateInstance(assembly.GetType(name, throwOnError: true)))];
    }

    public static AdditionalText File(string path, string text) => new InMemoryText(path, text);

    public static CSharpCompilation Compilation(bool withTorch = false, params string[] sources) => CSharpCompilation.Create(
        "Models" + Guid.NewGuid().ToString("N"),
        sources.Select((source, i) => CSharpSyntaxTree.ParseText(source, ParseOptions, $"/models/Source{i}.cs")),
        Platform.Where(reference => withTorch || !Path.GetFileName(reference.Display).Contains("Torch", StringComparison.Ordinal)),
        new CSharpCompilationOptions(
            OutputKind.DynamicallyLinkedLibrary, optimizationLevel: OptimizationLevel.Release, warningLevel: 9999,
            nullableContextOptions: NullableContextOptions.Enable));

    public static GeneratorDriver Driver(params AdditionalText[] files) => CSharpGeneratorDriver.Create(
        [new SdeGenerator().AsSourceGenerator()], files, ParseOptions,
        driverOptions: new GeneratorDriverOptions(default, trackIncrementalGeneratorSteps: true));

    /// <summary>Generates, compiles and loads. The model's own warnings are allowed.</summary>
    public static Assembly Build(CSharpCompilation compilation, params AdditionalText[] files)
    {
        Driver(files).RunGeneratorsAndUpdateCompilation(compilation, out Compilation generated, out var faults);
        using var image = new MemoryStream();
        Diagnostic[] problems =
        [
            .. faults.Where(fault => fault.Severity == DiagnosticSeverity.Error || !fault.Id.StartsWith("SFB", StringComparison.Ordinal)),
            .. generated.Emit(image).Diagnostics.Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning),
        ];
        image.Position = 0;
        return problems.Length == 0
            ? new AssemblyLoadContext(null).LoadFromStream(image)
            : throw new InvalidOperationException(string.Join("\n", problems.Take(10).Select(problem => $"{problem}\n  {Line(problem)}")));
    }

    private static string Line(Diagnostic diagnostic) =>
        diagnostic.Location.SourceTree?.GetText().Lines[diagnostic.Location.GetLineSpan().StartLinePosition.Line].ToString();

    private static string FindRoot(string folder) =>
        System.IO.File.Exists(Path.Combine(folder, "SafeFbsde.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder));

    private sealed class InMemoryText(string path, string text) : AdditionalText
    {
        public override string Path => path;

        public override SourceText GetText(CancellationToken cancellationToken = default) => SourceText.From(text);
    }
}
