using SafeFbsde.Generator.Emit.Formulas;
using SafeFbsde.Systems;

namespace SafeFbsde.Generator.Tests;

/// <summary>The formulas and the code as a person reads them. Operation counts are in the code, so a slowdown shows here too.</summary>
public sealed class SnapshotTests
{
    private const string Convoy = """
        const n = 12
        param gap = 2, sigma = 0.1
        state p[n], v[n]
        control a[n] in [-3, 2]
        noise w[n]
        p[i]' = v[i] for i in 1..n
        v[i]' = a[i] - 0.1*v[i]^2 + sigma*w[i] for i in 1..n
        keep apart[i]: p[i+1] - p[i] >= gap for i in 1..n-1
        start p[i] = 3*i for i in 1..n
        cost running sum((v[i] - 1)^2 + a[i]^2 for i in 1..n)
        horizon 2 step 0.05
        """;

    [Fact]
    public Task PendulumFormulas() => Verify(new Pendulum().Info.Derivation);

    [Fact]
    public Task CarWithKeepFormulas() => Verify(new CarObstaclesKeep().Info.Derivation);

    [Theory]
    [InlineData("Pendulum")]
    [InlineData("PendulumKeep")]
    public Task Latex(string model) =>
        Verify(Compiler.Print(Compiler.SystemText(model), derivation => new LatexNotation().Document(new Worksheet(derivation))))
            .UseParameters(model);

    [Fact]
    public Task PendulumCode() => Verify(Compiler.Code(Compiler.SystemText("Pendulum")));

    [Fact]
    public Task FamilyWithKeepCode() => Verify(Compiler.Code(Convoy));
}
