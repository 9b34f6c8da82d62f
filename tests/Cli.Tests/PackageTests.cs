using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using SafeFbsde.Cli.Training;
using SafeFbsde.TestSupport;

namespace SafeFbsde.Cli.Tests;

public class PackageTests
{
    [Theory]
    [InlineData("linux", Architecture.X64, "linux-x64")]
    [InlineData("osx", Architecture.Arm64, "osx-arm64")]
    [InlineData("win", Architecture.Arm64, "win-arm64")]
    public void LibtorchIsPickedBySystemAndProcessor(string system, Architecture processor, string platform) =>
        Assert.Equal(platform, TorchLoader.Platform(system, processor));

    [Theory]
    [InlineData("linux", Architecture.Arm64, "does not run on linux-arm64")]
    [InlineData("osx", Architecture.X64, "does not run on osx-x64")]
    public void AProcessorWithNoTorchSharpIsRefused(string system, Architecture processor, string phrase) =>
        Assert.Contains(phrase, Assert.Throws<InputException>(() => TorchLoader.Platform(system, processor)).Message);

    [Fact]
    public void TheNoticesNameEveryPackageInTheTool()
    {
        string notices = File.ReadAllText(Path.Join(Models.Root, "src", "Cli", "THIRD-PARTY-NOTICES.md"));
        JsonNode manifest = JsonNode.Parse(File.ReadAllText(Path.Join(AppContext.BaseDirectory, "safefbsde.deps.json")));
        string[] packages =
        [
            .. manifest["libraries"].AsObject().Where(each => (string)each.Value["type"] == "package")
                .Select(each => each.Key.Split('/')[0]),
        ];

        Assert.Contains("TorchSharp", packages);
        Assert.All(packages, package => Assert.Contains($"`{package}`", notices));
    }

    [Fact]
    public void NoPageAddsAUserWideFeed() => Assert.All(
        Directory.GetFiles(Path.Join(Models.Root, "docs"), "*.md"),
        page => Assert.DoesNotContain("nuget add source", File.ReadAllText(page)));
}
