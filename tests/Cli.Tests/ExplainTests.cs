using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;

namespace SafeFbsde.Cli.Tests;

public class ExplainTests : Workspace
{
    private const string Wall = "param k = 2\nstate x\ncontrol u\nnoise w\nx' = u + w\nbarrier h: x with gamma = k\n";

    [Fact]
    public void ThePendulumsRowIsThePapersHandDerivation()
    {
        const double Theta = 3.5, Omega = -0.7, Inertia = 3 * 0.5 * 0.5, Mu = 0.05;
        JsonNode json = Tool("explain", Pendulum, "--at", "theta=3.5,omega=-0.7", "--set", "m=3", "--json").Json(), row = json["constraints"][0];
        double acceleration = (-0.1 / Inertia * Omega) - (9.81 / 0.5 * Math.Sin(Theta));
        double h = (((4 * Math.PI / 3) - Theta) * (Theta - (2 * Math.PI / 3))) - (Mu * Omega * Omega);
        double lfh = (2 * (Math.PI - Theta) * Omega) - (2 * Mu * Omega * acceleration);
        Assert.Equal(["theta", "omega"], json["states"].AsArray().GetValues<string>());
        Assert.Equal(acceleration, (double)json["f"][1], 1e-12);
        Assert.Equal(1 / Inertia, (double)json["G"][1][0], 1e-12);
        Assert.Equal(0.1, (double)json["R"][0][0], 1e-12);
        Assert.Equal(h, (double)row["h"], 1e-12);
        Assert.Equal(lfh, (double)row["lfh"], 1e-12);
        Assert.Equal(-Mu, (double)row["halfTrace"], 1e-12);
        Assert.Equal(2 * Mu * Omega / Inertia, (double)row["C"][0], 1e-12);
        Assert.Equal((0.5 * h) + lfh - Mu, (double)row["d"], 1e-12);
    }

    [Fact]
    public void ASafeStateWhereThePapersQpHasNoSolutionIsCalledInfeasible()
    {
        JsonNode json = Tool("explain", Pendulum, "--at", string.Create(CultureInfo.InvariantCulture, $"theta={Math.PI + 1.02}"), "--json").Json();
        Assert.Equal(0.056223, (double)json["constraints"][0]["h"], 1e-6);
        Assert.Equal(-0.021889, (double)json["constraints"][0]["d"], 1e-6);
        Assert.False((bool)json["feasible"]);
    }

    [Theory]
    [InlineData("x=1", -1, "free")]
    [InlineData("x=100", -6, "constrained")]
    public void TheControlIsTheQpsAnswerForTheGradient(string gradient, double control, string status)
    {
        JsonNode json = Tool("explain", Write("wall.sde", Wall), "--at", "x=3", "--gradient", gradient, "--json").Json();
        Assert.Equal((control, status), (Math.Round((double)json["control"][0], 9), (string)json["status"]));
    }

    [Fact]
    public void ValuesReachTimeAndMembersOfFamilies()
    {
        string model = Write("family.sde", "state v[3]\ncontrol u\nv[i]' = t*v[i] + u for i in 1..3\nstart v = 7");
        JsonNode json = Tool("explain", model, "--at", "v=1, v[2]=−5", "--at", "t=2", "--json").Json();
        Assert.Equal([2, -10, 2], json["f"].AsArray().GetValues<double>());
    }

    [Fact]
    public void AValueThatIsNotFiniteIsNull() =>
        Assert.Null(Tool("explain", Write("root.sde", "state x\ncontrol u\nx' = sqrt(x) + u"), "--at", "x=-1", "--json").Json()["f"][0]);

    [Fact]
    public void TextAndLatexShowTheRow()
    {
        Assert.Matches(@"C\[u\] += 2\*mu\*omega/I", Tool("explain", Pendulum).Done().Output);
        Assert.Contains(@"C_{u} &= \frac{2\,\mu\,\omega}{I}", Tool("explain", Pendulum, "--latex").Done().Output, StringComparison.Ordinal);
        Assert.Matches(@"\n  d += 9\n", Tool("explain", Write("wall.sde", Wall), "--at", "x=3", "--set", "k=3").Done().Output);
    }

    [Theory]
    [InlineData(65001, true)]
    [InlineData(1200, true)]
    [InlineData(1201, true)]
    [InlineData(1252, false)]
    public void EveryEncodingGivesTheSameDerivation(int codePage, bool marked)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        const string Text = "# Größe – in €\r\nstate x\r\ncontrol u\r\nx' = 2×x²\u00a0+ u";
        File.WriteAllBytes(At("my first-model.sde"), [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Text)]);
        Assert.Equal(
            Tool("explain", Write("clean.sde", "state x\ncontrol u\nx' = 2*x^2 + u\n")).Done().Output, Tool("explain", At("my first-model.sde")).Done().Output);
    }

    [Fact]
    public void FaultsPrintAsInABuildAndNameAnIncludedFile()
    {
        Write("plant.sde", "state x\ncontrol u\nx' = expp(x) + u");
        Tool("explain", Write("task.sde", "include \"plant.sde\"\nwatch a: y >= 0")).IsRefusal("plant.sde(3,6): error SFB", "'exp'", "task.sde(2,10): error SFB", "2 errors");
    }

    [Theory]
    [InlineData("--at", "thetta=1", "'theta'")]
    [InlineData("--at", "theta=3,5", "decimal comma")]
    [InlineData("--at", "theta", "NAME=VALUE")]
    [InlineData("--at", "theta=NaN", "not a finite number")]
    [InlineData("--set", "theta=1", "not a parameter")]
    [InlineData("--gradient", "t=1", "not a state")]
    [InlineData("--latex", "--json", "Give one")]
    [InlineData("--lattex", "--json", "explain --help")]
    public void ABadArgumentIsRefusedWithARemedy(string first, string second, string phrase) => Tool("explain", Pendulum, first, second).IsRefusal(phrase);

    [Fact]
    public void WhatIsNotAModelFileIsRefused()
    {
        Tool("explain", At("absent.sde")).IsRefusal("no model file", "absent.sde");
        Tool("explain", At()).IsRefusal("is a folder");
        Tool("explain", Write("huge.sde", new string('#', 9_000_000))).IsRefusal("longer than");
        Tool().IsRefusal("explain, train, evaluate");
    }
}
