using System.Globalization;
using System.Reflection;
using System.Text;
using Microsoft.CodeAnalysis.Text;
using SafeFbsde.Generator.Emit.Formulas;

namespace SafeFbsde.Generator.Tests;

/// <summary>Files as people save and paste them mean the same as a clean one.</summary>
public sealed class SavedFileTests
{
    private const string Clean = """
        # A pendulum.
        param m = 2.5, mu = 1e-2
        state theta, omega
        control u in [-3, 1.5]
        theta' = omega
        omega' = -m*sin(theta) +
            u/m^2
        watch angle: -pi/2 <= theta <= pi/2
        barrier upright: 1 - theta^2 - mu*omega^3 with gamma = 0.5

        """;

    private static readonly Encoding Windows = CodePagesEncodingProvider.Instance.GetEncoding(1252);

    private static readonly Dictionary<string, byte[]> Saved = new()
    {
        ["byte-order mark"] = With(Encoding.UTF8, Clean),
        ["two byte-order marks"] = With(Encoding.UTF8, "\uFEFF" + Clean),
        ["UTF-16"] = With(Encoding.Unicode, Clean.Replace("\n", "\r\n")),
        ["UTF-16, big-endian"] = With(Encoding.BigEndianUnicode, Clean),
        ["Windows-1252 comment"] = Windows.GetBytes(Clean.Replace("A pendulum.", "Pendel für 60° – “Itô”… x' = €")),
        ["CRLF"] = Utf8(Clean.Replace("\n", "\r\n")),
        ["CR"] = Utf8(Clean.Replace('\n', '\r')),
        ["tabs"] = Utf8(Clean.Replace(' ', '\t')),
        ["non-breaking spaces"] = Utf8(Clean.Replace(' ', '\u00A0')),
        ["thin and zero-width spaces"] = Utf8(Clean.Replace(" ", "\u202F\u200B")),
        ["no final newline"] = Utf8(Clean.TrimEnd()),
        ["indented, with empty lines"] = Utf8(Clean.Replace("\n", "  \n\n   ")),
        ["typographic signs"] = Utf8(Clean.Replace("^2", "²").Replace("^3", "³").Replace('-', '−').Replace("m*", "m×").Replace('*', '·')
            .Replace("<=", "≤").Replace('\'', '′').Replace("pi", "π").Replace("gamma", "γ")),
        ["a word processor's signs"] = Utf8(Clean.Replace(" - ", " – ").Replace('\'', '’').Replace("^", "**")),
    };

    public static TheoryData<string> Ways => [.. Saved.Keys];

    [Theory, MemberData(nameof(Ways))]
    public void TheCodeIsTheSame(string way) => Assert.Equal(Methods(Clean), Methods(Decode(Saved[way])));

    [Fact]
    public void GreekNamesGiveTheSameFormulas()
    {
        static string Latex(string text) => Compiler.Print(text, derivation => new LatexNotation().Document(new Worksheet(derivation)));
        static string Equations(string latex) => latex[latex.IndexOf(@"\begin", StringComparison.Ordinal)..];

        // The parameter is declared with the micro sign, and read with the Greek letter.
        string greek = Clean.Replace("theta", "θ").Replace("omega", "ω").Replace("mu =", "\u00B5 =").Replace("mu*", "\u03BC*");
        Assert.Equal(Equations(Latex(Clean)), Equations(Latex(Decode(Utf8(greek)))));
    }

    [Fact]
    public void Windows1252OutsideACommentIsReadRightOrNamed()
    {
        // The C# compiler falls back on the machine's own code page, which differs from host to host.
        (string code, var faults) = Compiler.Run(Decode(Windows.GetBytes(Clean.Replace(" - ", " – "))));
        Assert.True(code is null ? faults.Single().Message.Contains("Save it as UTF-8") : code == Compiler.Code(Clean.Replace(" - ", " – ")));
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    [InlineData("sv-SE")]
    [InlineData("ar-SA")]
    public void NothingDependsOnTheCulture(string culture)
    {
        string[] models =
        [
            RandomModel.Text(1), Clean + "param inertia = -1234.5e-9, I = 1\nstart theta = -1e21\ntrain rate = 0.001",
            Clean + "param a[2] = 1, Index = 1\nlet b = a[-1]\nlet c = index\nparam d[-1500] = 1\nhorizon 1.5 step 0.4",
        ];
        string[] Everything() => [.. models.Select(model => Compiler.Run(model)).Select(run => run.Code + string.Join('\n', run.Faults))];
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        string[] expected = Everything();
        CultureInfo.CurrentCulture = new CultureInfo(culture);
        Assert.NotEqual("-1.5 I", $"{-1.5} {"i".ToUpper(CultureInfo.CurrentCulture)}");
        Assert.Equal(expected, Everything());
    }

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static byte[] With(Encoding encoding, string text) => [.. encoding.GetPreamble(), .. encoding.GetBytes(text)];

    /// <summary>All the code but what quotes the model's text. The fingerprints are part of it.</summary>
    private static string Methods(string model) =>
        Compiler.Code(model) is var code ? code[..code.IndexOf("RestrictedTerms = ", StringComparison.Ordinal)] : "";

    /// <summary>The C# compiler's own decoder for AdditionalFiles, which it does not make public.</summary>
    private static string Decode(byte[] bytes)
    {
        MethodInfo create = typeof(SourceText).Assembly.GetType("Microsoft.CodeAnalysis.Text.EncodedStringText")
            .GetMethods(BindingFlags.Static | BindingFlags.NonPublic)
            .Single(method => method.Name == "Create" && method.GetParameters().Length == 4);
        return create.Invoke(null, [new MemoryStream(bytes), null, SourceHashAlgorithm.Sha256, false]).ToString();
    }
}
