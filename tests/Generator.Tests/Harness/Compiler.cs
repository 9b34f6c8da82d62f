using System.Globalization;
using SafeFbsde.Generator.Calculus;
using SafeFbsde.Generator.Diagnostics;
using SafeFbsde.Generator.Emit.CSharp;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Tests;

/// <summary>The pipeline without Roslyn, for the many tests that need no assembly.</summary>
internal static class Compiler
{
    /// <summary>A model that compiles, for a test to add a fifth line to.</summary>
    public const string Plant = "state x\ncontrol u\nnoise w\nx' = u + w\n";

    public static (string Code, IReadOnlyList<Fault> Faults) Run(string text, params (string Path, string Text)[] others) =>
        ModelCompiler.Compile(
            new SourceFile("/models/Model.sde", text),
            path => others.Where(other => other.Path == path).Select(other => new SourceFile(path, other.Text)).FirstOrDefault(),
            derivation => GeneratedFile.All(derivation, new ClassName("", "Model"), withTorch: false)[0].Text);

    public static string Code(string text) => Print(text, derivation => GeneratedFile.All(derivation, new ClassName("", "Model"), false)[0].Text);

    public static T Print<T>(string text, Func<Derivation, T> print)
        where T : class
    {
        (T output, IReadOnlyList<Fault> faults) = ModelCompiler.Compile(new SourceFile("/models/Model.sde", text), _ => null, print);
        Assert.True(output is not null, string.Join("\n", faults));
        return output;
    }

    /// <summary>Such as "SFB0101 3:7" for each fault.</summary>
    public static string[] Places(IEnumerable<Fault> faults) => [.. faults.Select(Place)];

    public static string SystemText(string name) => File.ReadAllText(Path.Combine(Models.Root, "src", "Systems", name + ".sde"));

    private static string Place(Fault fault)
    {
        (int line, int column) = fault.Place.File.Position(fault.Place.Start);
        return string.Create(CultureInfo.InvariantCulture, $"{fault.Rule.Id} {line + 1}:{column + 1}");
    }
}
