using System.Globalization;
using Microsoft.CodeAnalysis;

namespace SafeFbsde.Generator.Tests;

/// <summary>Where a build reports a fault.</summary>
public sealed class LocationTests
{
    [Theory]
    [InlineData("\"\"\"\n    state x\n\n      x' = typo\n    \"\"\"")]
    [InlineData("\"\"\"\r\n\tstate x # \"quoted\"\r\n\t\r\n\tx' = typo\r\n\t\"\"\"")]
    [InlineData("\"\"\"\"\n  # \u2028  more\n  state x\n  x' = typo\n  \"\"\"\"")]
    [InlineData("\"\"\"state x[typo]\"\"\"")]
    [InlineData("@\"# \"\"quoted\"\" \\n\n  state x\n  x' = typo\"")]
    [InlineData("\"# \\\"\\\\ \\U0001F600 \\U000003B8\\nstate\\t\\u03B8\\r\\n\\x3B8' = typo\"")]
    [InlineData("model: \"state x\\nx' = typo\"")]
    public void AFaultInALiteralIsAtItsLineAndColumn(string literal)
    {
        string source = $"namespace N;\n\n  [SafeFbsde.Sde({literal})]\npartial class C;";
        CheckAt(source, "typo", "SFB0101");
    }

    [Fact]
    public void AFaultInAConstantIsAtTheArgument() =>
        CheckAt("[SafeFbsde.Sde(C.Text)] partial class C { public const string Text = \"state x\\nx' = y\"; }", "C.Text", "SFB0101", length: 0);

    [Theory]
    [InlineData("[Sde(M)] class C;", "'C' is not partial")]
    [InlineData("class Outer { [Sde(M)] partial class C; }", "'Outer' is not partial")]
    [InlineData("[Sde(M)] partial class C<T>;", "plain class")]
    [InlineData("[Sde(M)] static partial class C;", "plain class")]
    [InlineData("[Sde(M)] partial record C;", "plain class")]
    [InlineData("[Sde(M)] partial class C : System.Exception;", "plain class")]
    public void AClassThatCannotBeCompletedIsRefused(string declaration, string words)
    {
        string source = "using SafeFbsde;\n" + declaration.Replace("(M)", "(\"state x\\nx' = 0\")");
        Assert.Contains(words, CheckAt(source, "state x", "SFB0401", length: 0));
    }

    [Fact]
    public void TwoModelsForOneClassAreRefusedAtTheSecond() => Assert.Contains(
        "/models/C.sde",
        CheckAt("\n[SafeFbsde.Sde(\"state x\\nx' = 0\")] partial class C;", "state x", "SFB0401", 0, Models.File("/models/C.sde", Compiler.Plant)));

    [Fact]
    public void TheSameFaultInTwoLiteralsIsReportedInBoth() =>
        Assert.Equal(2, Faults("[SafeFbsde.Sde(\"?\")] partial class A;\n[SafeFbsde.Sde(\"?\")] partial class B;").Length);

    [Fact]
    public void AFaultInASharedFileIsReportedOnceAndAPartNeedNotBeAWholeModel()
    {
        Diagnostic fault = Assert.Single(Faults(
            "", Models.File("/m/Part.sde", "watch a: x <= 1\nwatch b: x <= typo"),
            Models.File("/m/A.sde", Compiler.Plant + "include \"Part.sde\""), Models.File("/m/B.sde", Compiler.Plant + "include \"Part.sde\"")));
        Assert.StartsWith("/m/Part.sde(2,15): error SFB0101", fault.ToString());
    }

    [Fact]
    public void FilesThatIncludeEachOtherAreNotBothExcused() => Assert.Contains(
        Faults("", Models.File("/m/A.sde", "include \"B.sde\""), Models.File("/m/B.sde", "include \"A.sde\"")), fault => fault.Id == "SFB0006");

    private static Diagnostic[] Faults(string source, params AdditionalText[] files) =>
        [.. Models.Driver(files).RunGenerators(Models.Compilation(false, source)).GetRunResult().Diagnostics];

    private static string CheckAt(string source, string marker, string id, int length = 4, params AdditionalText[] files)
    {
        Diagnostic fault = Assert.Single(Faults(source, files));
        var span = new Microsoft.CodeAnalysis.Text.TextSpan(source.IndexOf(marker, StringComparison.Ordinal), length);
        Assert.Equal((id, span), (fault.Id, fault.Location.SourceSpan));
        Assert.Equal(Models.Compilation(false, source).SyntaxTrees[0].GetLineSpan(span), fault.Location.GetLineSpan());
        return fault.GetMessage(CultureInfo.InvariantCulture);
    }
}
