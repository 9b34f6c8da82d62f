using SafeFbsde.Generator.Diagnostics;

namespace SafeFbsde.Generator.Tests;

/// <summary>A stack overflow here would end the test run, so passing shows that there is none.</summary>
public sealed class LimitTests
{
    private const string P = Compiler.Plant;

    private static readonly Dictionary<string, (Func<string> Model, string Words)> TooLarge = new()
    {
        ["text"] = (() => P + new string('#', Limits.TextLength), "longer than 2,000,000 characters"),
        ["brackets"] = (() => P + "let a = " + new string('(', 50_000) + "x" + new string(')', 50_000), "nests more than 200"),
        ["signs"] = (() => P + "let a = " + new string('-', 50_000) + "x", "nests more than 200"),
        ["powers"] = (() => P + "let a = " + Repeat(50_000, _ => "x^") + "x", "nests more than 200"),
        ["loops"] = (() => P + "let a = sum(x" + Repeat(300, i => $" for i{i} in 1..1") + ")", "more than 200"),
        ["lets"] = (() => P + Repeat(3000, i => $"let a{i} = a{i + 1} + x\n") + "let a3000 = x", "nest more than 4,000"),
        ["name"] = (() => P + $"param {new string('a', 101)} = 1", "longer than 100"),
        ["indices"] = (() => P + $"param a[{Repeat(8, _ => "1, ")}1] = 1", "more than 8 indices"),
        ["arguments"] = (() => P + $"let g({Repeat(200, i => $"a{i}, ")}b) = 1", "more than 200 arguments"),
        ["states"] = (() => "state x[2001]", "more than 2,000 states"),
        ["family"] = (() => P + "param a[1000, 1000] = 0", "50,000 members"),
        ["range"] = (() => P + "let a = sum(x for i in 1..1e9)", "more than 50,000 times"),
        ["whole"] = (() => P + "param a[1e300] = 0", "at most 2,147,483,647"),
        ["rows"] = (() => P + "barrier b[i]: x + i for i in 1..10001", "more than 10,000 barriers"),
        ["plots"] = (() => P + "plot x, x for i in 1..3000", "more than 2,000 paths"),
        ["steps"] = (() => P + "horizon 1e7 step 1", "more than 1,000,000 steps"),
        ["work"] = (() => P + "let a = sum(sum(x for j in 1..40000) for i in 1..40000)", "deriving it takes more than"),
        ["nodes"] = (() => P + $"let a = sum({Repeat(150, _ => "sin(")}x + i{new string(')', 150)} for i in 1..9000)", "formulas need more than"),
    };

    public static TheoryData<string> Names => [.. TooLarge.Keys];

    [Theory, MemberData(nameof(Names))]
    public void APassedLimitIsNamed(string name)
    {
        Fault fault = Assert.Single(Compiler.Run(TooLarge[name].Model()).Faults);
        Assert.Equal(Rule.TooLarge, fault.Rule);
        Assert.Contains(TooLarge[name].Words, fault.Message);
    }

    [Fact]
    public void IncludesMayNotNestWithoutEnd()
    {
        (string, string)[] files = [.. Enumerable.Range(0, 40).Select(i => ($"/models/{i}.sde", $"include \"{i + 1}.sde\""))];
        Assert.Contains("nest more than 32", Assert.Single(Compiler.Run("include \"0.sde\"", files).Faults).Message);
    }

    [Fact]
    public void AChainIsFollowedForEightDerivatives()
    {
        static string Chain(int n) =>
            $"state x[{n}]\ncontrol u\nx[i]' = if(i < {n}, x[i+1], u) for i in 1..{n}\nkeep k: x[1] <= 1\nhorizon 1 step 0.1";
        Assert.Empty(Compiler.Run(Chain(8)).Faults);
        Assert.Contains("within 8 derivatives", Assert.Single(Compiler.Run(Chain(9)).Faults).Message);
    }

    [Fact]
    public void ThousandsOfFaultsAreCutToFifty() => Assert.Equal(50, Compiler.Run(Repeat(5000, _ => "?\n")).Faults.Count);

    [Fact]
    public void TheDeepestModelThatIsAllowedCompilesFromASmallStack()
    {
        string deep = Repeat(195, _ => "sin(") + "x" + new string(')', 195);
        string model = $"{P}# include\nwatch a: {deep} <= a0\n{Repeat(1900, i => $"let a{i} = a{i + 1} + 1\n")}let a1900 = x";
        int sources = 0;
        var thread = new Thread(
            () => sources = Models.Driver(Models.File("/Deep.sde", model)).RunGenerators(Models.Compilation()).GetRunResult().GeneratedTrees.Length,
            maxStackSize: 256 << 10);
        thread.Start();
        thread.Join();
        Assert.Equal(1, sources);
    }

    private static string Repeat(int count, Func<int, string> part) => string.Concat(Enumerable.Range(0, count).Select(part));
}
