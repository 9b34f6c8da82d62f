using SafeFbsde.TestSupport;

namespace SafeFbsde.Runtime.Tests.Safety;

public sealed class UndefinedTermTests
{
    private const string RootNoise = """
        # Steer a square-root (Cox-Ingersoll-Ross) rate toward 4 %. Years.
        state r
        control u
        noise w
        r' = 0.5*(0.04 - r) + u + 0.2*sqrt(r)*w
        start r = 0.04
        cost running (r - 0.04)^2 + u^2
        horizon 2 step 0.02
        """;

    [Fact]
    public void ARootOfANegativeStateIsNamedWithItsLine()
    {
        SdeSystem system = Models.Compile(RootNoise);
        Assert.Equal(
            "sqrt(r) on line 5 is not defined at r = -0.0003 (t = 1.24). Keep its argument in range, as in sqrt(max(r, 0)).",
            UndefinedTerm.Describe(system, 1.24, [-0.0003], [0]));
        Assert.StartsWith("sqrt(r) on line 5 has no finite derivative at r = 0 ", UndefinedTerm.Describe(system, 0, [0], [0]));
        Assert.Null(UndefinedTerm.Describe(system, 0, [0.04], [0]));
        Assert.Null(UndefinedTerm.Describe(system, 0, [double.NaN], [0]));
    }

    [Theory]
    [InlineData("x' = sqrt(1 + ln(x))", -1, "ln(x) on line 5 is not defined at x = -1 ")]
    [InlineData("x' = sqrt(1 + ln(x))", 0.25, "sqrt(1 + ln(x)) on line 5 is not defined at x = 0.25 ")]
    [InlineData("x' = 3*u/(y - x)", 2, "3*u/(y - x) on line 5 is not defined at x = 2, y = 2 ")]
    [InlineData("x' = u/m", 1, "u/m on line 5 is not defined at m = 0 ")]
    [InlineData("x' = x^-2", 0, "x^-2 on line 5 is not defined at x = 0 ")]
    [InlineData("x' = x^1.5", -1, "x^1.5 on line 5 is not defined at x = -1 ")]
    [InlineData("x' = exp(x)", 100, "exp(x) on line 5 overflows at x = 100 ")]
    [InlineData("x' = max(sqrt(x), 0)", -1, "sqrt(x) on line 5 is not defined")]
    [InlineData("x' = sqrt(abs(x))", 0, "sqrt(abs(x)) on line 5 has no finite derivative")]
    [InlineData("x' = u\nwatch a: asin(x) <= 1", 2, "asin(x) on line 6 is not defined")]
    [InlineData("x' = if(x > 0, sqrt(x), 0)\ncost running u^2 + sqrt(x)", -1, "sqrt(x) on line 6 is not defined")]
    [InlineData("x' = if(x > 0, sqrt(x), 0)", -1, "")]
    [InlineData("x' = sqrt(max(x, 0))", -1, "")]
    [InlineData("x' = u\nlet unused = ln(x)", -1, "")]
    public void TheInnermostTermInUseIsNamed(string lines, double x, string start)
    {
        string said = UndefinedTerm.Describe(Models.Compile("param m = 0\nstate x, y\ncontrol u\ny' = 0\n" + lines), 0, [x, 2], [1]);
        Assert.Equal(start, start.Length == 0 ? said ?? "" : said?[..start.Length]);
    }

    [Fact]
    public void TheTerminalCostCountsOnlyAtTheEnd()
    {
        SdeSystem system = Models.Compile("state x\nx' = 1\ncost terminal ln(x)\nhorizon 1 step 0.1");
        Assert.Null(UndefinedTerm.Describe(system, 0.9, [-1], []));
        Assert.StartsWith("ln(x) on line 3", UndefinedTerm.Describe(system, 1, [-1], []));
    }

    [Fact]
    public void AFamilyInAnIncludedFileIsListedOnceAndItsMemberNamed()
    {
        Type type = Models.Build(
            Models.Compilation(), Models.File("/m/Main.sde", "include \"Tanks.sde\""),
            Models.File("/m/Tanks.sde", "state h[200]\r\nh[i]' = -sqrt(h[i]) for i in 1..200")).GetType("Main");
        var system = (SdeSystem)Activator.CreateInstance(type);
        double[] x = [.. Enumerable.Range(1, 200).Select(i => i == 137 ? -0.5 : i)];
        Assert.Single(system.Info.RestrictedTerms);
        Assert.StartsWith("sqrt(h[i]) on line 2 of Tanks.sde is not defined at h[137] = -0.5 (", UndefinedTerm.Describe(system, 0, x, []));
    }

    [Fact]
    public void AStartOutsideTheDomainNamesTheTerm() => Assert.Contains(
        "sqrt(r) on line 5 is not defined at r = -1 (t = 0)",
        Assert.Throws<ModelException>(() => ModelCheck.Starts(Models.Compile(RootNoise.Replace("r = 0.04", "r = -1")), true)).Message);
}
