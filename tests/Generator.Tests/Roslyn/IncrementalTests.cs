using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using SafeFbsde.Generator.Roslyn;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Tests;

public sealed class IncrementalTests
{
    private const string Inline = "[SafeFbsde.Sde(\"state x\\nx' = -x\")] partial class Inline;";

    private readonly AdditionalText _part = Models.File("/models/Part.sde", Compiler.Plant);
    private readonly AdditionalText _other = Models.File("/models/Other.sde", Compiler.Plant);
    private readonly GeneratorDriver _driver;
    private readonly CSharpCompilation _compilation = Models.Compilation(false, Inline, "class Unrelated;");

    public IncrementalTests() => _driver = Models.Driver(
        _part, _other, Models.File("/models/Middle.sde", "include \"Part.sde\""), Models.File("/models/Top.sde", "include \"Middle.sde\""))
        .RunGenerators(_compilation);

    [Fact]
    public void TheFirstRunDerivesEverything() => Assert.Equal(["Inline", "Middle", "Other", "Part", "Top"], Derived(_driver));

    [Fact]
    public void EditingACSharpFileDerivesNothing() => Assert.Empty(AfterEdit(1, "class Unrelated { int _added; }"));

    [Fact]
    public void MovingAnInlineModelDerivesNothing() => Assert.Empty(AfterEdit(0, "// A comment.\nclass Before;\n\n" + Inline));

    [Fact]
    public void EditingAnInlineModelDerivesItAlone() => Assert.Equal(["Inline"], AfterEdit(0, Inline.Replace("-x", "-2*x")));

    [Fact]
    public void EditingAModelDerivesItAlone() => Assert.Equal(["Other"], AfterEdit(_other, Compiler.Plant + "param a = 1"));

    [Fact]
    public void SavingAModelUnchangedDerivesNothing() => Assert.Empty(AfterEdit(_part, Compiler.Plant));

    [Fact]
    public void EditingAnIncludedFileDerivesAllThatIncludeIt() =>
        Assert.Equal(["Middle", "Part", "Top"], AfterEdit(_part, Compiler.Plant + "param a = 1"));

    [Fact]
    public void AddingAModelDerivesItAlone() =>
        Assert.Equal(["New"], Derived(_driver.AddAdditionalTexts([Models.File("/models/New.sde", Compiler.Plant)]).RunGenerators(_compilation)));

    [Fact]
    public void AFaultFollowsItsClassWhenItMoves()
    {
        string faulty = Inline.Replace("-x", "-y");
        CSharpCompilation before = Edit(_compilation, 0, faulty);
        GeneratorDriver driver = _driver.RunGenerators(before).RunGenerators(Edit(before, 0, "\n\n" + faulty));
        Assert.Empty(Derived(driver));
        Assert.Equal(2, Assert.Single(driver.GetRunResult().Diagnostics).Location.GetLineSpan().StartLinePosition.Line);
    }

    [Fact]
    public void CancellationStopsADerivationUnderWay()
    {
        using var source = new CancellationTokenSource();
        SourceFile CancelAndOpen(string path)
        {
            source.Cancel();
            return new SourceFile(path, "");
        }

        // The last statement cancels, so only the binder and the algebra are left to notice.
        var file = new SourceFile("/Model.sde", Compiler.Plant + "include \"Empty.sde\"");
        Assert.Throws<OperationCanceledException>(() => ModelCompiler.Compile(file, CancelAndOpen, _ => "printed", source.Token));
    }

    private static CSharpCompilation Edit(CSharpCompilation compilation, int tree, string text) => compilation.ReplaceSyntaxTree(
        compilation.SyntaxTrees[tree], CSharpSyntaxTree.ParseText(text, Models.ParseOptions, compilation.SyntaxTrees[tree].FilePath));

    /// <summary>A step that ran again and gave the same result is 'Unchanged'. Only 'Cached' means that it did not run.</summary>
    private static string[] Derived(GeneratorDriver driver) =>
    [
        .. driver.GetRunResult().Results[0].TrackedSteps[SdeGenerator.DerivationStep].SelectMany(step => step.Outputs)
            .Where(output => output.Reason != IncrementalStepRunReason.Cached)
            .Select(output => ((ModelOutput)output.Value).Input.Class.Name).Order(),
    ];

    private string[] AfterEdit(int tree, string text) => Derived(_driver.RunGenerators(Edit(_compilation, tree, text)));

    private string[] AfterEdit(AdditionalText file, string text) =>
        Derived(_driver.ReplaceAdditionalText(file, Models.File(file.Path, text)).RunGenerators(_compilation));
}
