using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using SafeFbsde.TestSupport;

namespace SafeFbsde.Runtime.Tests;

public class LayerTests
{
    /// <summary>From the bottom up, as docs/architecture.md lists them.</summary>
    private static readonly string[] Layers =
    [
        "Errors", "CompilerServices", "Numerics", "Models", "Qp", "Plants", "Network", "Control", "LookAhead", "Problems", "Clusters",
        "Audits", "Engines", "Planning", "Deployment", "Training", "Runs",
    ];

    [Fact]
    public void EachFolderUsesOnlyThoseBelowIt()
    {
        string root = Path.Combine(Models.Root, "src", "Runtime");
        Assert.Equal(Layers.Order(), Directory.GetDirectories(root).Select(Path.GetFileName).Except(["bin", "obj", "build"]).Order());
        SyntaxTree[] files =
        [
            .. Layers.SelectMany(layer => Directory.GetFiles(Path.Combine(root, layer), "*.cs", SearchOption.AllDirectories))
                .Select(path => CSharpSyntaxTree.ParseText(File.ReadAllText(path), Models.ParseOptions, Path.GetRelativePath(root, path))),
        ];
        CSharpCompilation compilation = Models.Compilation(
            sources: "global using System; global using System.Linq; global using System.Collections.Generic; global using System.IO;");
        compilation = compilation.AddSyntaxTrees(files)
            .RemoveReferences(compilation.References.Where(each => Path.GetFileName(each.Display) == "SafeFbsde.Runtime.dll"));

        (SyntaxTree File, ISymbol Symbol)[] uses = [.. files.AsParallel().SelectMany(file => Uses(compilation.GetSemanticModel(file)))];
        Assert.Contains(uses, use => use.Symbol.Name == "Problem" && Layer(use.File) > Home(use.Symbol));
        Assert.Empty(uses.Where(use => Home(use.Symbol) > Layer(use.File)).Select(use => $"{use.File.FilePath} uses {use.Symbol}").Distinct());
    }

    private static IEnumerable<(SyntaxTree, ISymbol)> Uses(SemanticModel model) => model.SyntaxTree.GetRoot().DescendantNodes()
        .OfType<SimpleNameSyntax>().Select(name => model.GetSymbolInfo(name).Symbol)
        .Where(symbol => symbol is not (null or INamespaceSymbol) && symbol.Locations.Any(place => place.IsInSource))
        .Select(symbol => (model.SyntaxTree, symbol));

    private static int Layer(SyntaxTree file) => Array.IndexOf(Layers, file.FilePath.Split(Path.DirectorySeparatorChar)[0]);

    /// <summary>A partial class may gain members, such as those that store it, in a higher folder.</summary>
    private static int Home(ISymbol symbol) => symbol.Locations.Min(place => Layer(place.SourceTree));
}
