using System.Diagnostics;
using System.Text.Json.Nodes;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using SafeFbsde.Generator.Roslyn;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Tests;

/// <summary>The package's props, through MSBuild and Roslyn's own reader of build properties.</summary>
public sealed class ProjectTests : IDisposable
{
    private readonly DirectoryInfo _root = Directory.CreateTempSubdirectory("safefbsde-");

    public void Dispose() => _root.Delete(recursive: true);

    [Theory]
    [InlineData("C#")]
    [InlineData(".work/a;b, it's (é)")]
    public void ModelsKeepTheirNamespacesUnderAnyFolderAndHiddenOnesAreLeftOut(string above)
    {
        string folder = Path.Join(_root.FullName, above, "App");
        foreach (string file in new[] { "Plants/Cart.sde", "Plants/._Cart.sde", ".history/Cart.sde", "Plants/.old/deep/Cart.sde" })
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.Join(folder, file)));
            File.WriteAllText(Path.Join(folder, file), Compiler.Plant);
        }

        File.WriteAllText(Path.Join(folder, "App.csproj"), $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <Import Project="{Models.Root}/src/Runtime/build/SafeFbsde.props" />
              <PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup>
            </Project>
            """);
        string[] arguments = ["msbuild", "-t:GenerateMSBuildEditorConfigFile", "-getItem:AdditionalFiles", "-nodeReuse:false"];
        var start = new ProcessStartInfo("dotnet", arguments) { WorkingDirectory = folder, RedirectStandardOutput = true };
        using var build = Process.Start(start);
        JsonNode model = Assert.Single(JsonNode.Parse(build.StandardOutput.ReadToEnd())["Items"]["AdditionalFiles"].AsArray());
        build.WaitForExit();

        string config = Assert.Single(Directory.GetFiles(folder, "*.editorconfig", SearchOption.AllDirectories));
        var read = AnalyzerConfigSet.Create(new[] { AnalyzerConfig.Parse(File.ReadAllText(config), config) });
        var project = Project.From(new Options(read.GlobalConfigOptions));
        Assert.Equal("App.Plants.Cart", project.ClassOf(new SourceFile((string)model["FullPath"], "")).FullName);
    }

    private sealed class Options(AnalyzerConfigOptionsResult read) : AnalyzerConfigOptions
    {
        public override bool TryGetValue(string key, out string value) => read.AnalyzerOptions.TryGetValue(key, out value);
    }
}
