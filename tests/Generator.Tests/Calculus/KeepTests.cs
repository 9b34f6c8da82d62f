using SafeFbsde.Generator.Calculus;

namespace SafeFbsde.Generator.Tests;

/// <summary>The chains and margins that <c>keep</c> derives, against ones worked out by hand.</summary>
public sealed class KeepTests
{
    /// <summary>The standard normal's upper 0.1% point, from tables.</summary>
    private const double Z = 3.090232306167813;

    private const string Single = "state x\ncontrol u\nnoise w\nx' = u + 0.5*w\n", Timed = "\nhorizon 1 step 0.1";

    private static readonly Lazy<SdeSystem[]> Systems = new(() => Models.CompileAll(
    [
        "state p, v, a\ncontrol u\nnoise w\np' = v\nv' = a\na' = u + 0.5*w\nkeep k: p <= 1 with rate = 2, gamma = 3, risk = 0.01" + Timed,
        "state p, v\ncontrol u\nnoise w[2]\np' = v + 0.1*w[1]\nv' = u + 0.2*w[2]\nkeep k: p >= 0 with rate = 2, risk = 0.01" + Timed,
        "state x[2]\ncontrol u[2]\nnoise w\nx[i]' = u[i] + i*w for i in 1..2\nkeep k[i]: -i <= x[i] <= i with risk = 0.04 for i in 1..2" + Timed,
        "param gamma = 1\n" + Single + "keep k: x >= 0 with gamma = gamma, risk = 0.01" + Timed,
        Single + "keep k: x >= 0 with risk = 0.01\nhorizon 6000 step 600",
        "state p, v\ncontrol u\nnoise w\np' = v\nv' = u + w\nkeep k: p >= sin(t) with rate = 2" + Timed,
        "state p, v\ncontrol u\nnoise w\np' = v + 0.3*w\nv' = u\nkeep k: p^2 <= 1 with rate = 2" + Timed,
        Single + "keep k: 2 >= abs(1 - x)" + Timed,
        "state x, y\ncontrol u\nnoise w[2]\nx' = u + x*w[1]\ny' = y*w[2]\nkeep k: x + y <= 1" + Timed,
    ]));

    [Fact]
    public void AThirdOrderChainHasItsStagesMarginAndRow()
    {
        (double p, double v, double a) = (0.2, -0.3, 0.4);
        double[] chain = [1 - p, -v + (2 * (1 - p)), -a - (4 * v) + (4 * (1 - p))];
        double margin = Z * Math.Sqrt(0.1) * 0.5;
        ConstraintTerms row = Systems.Value[0].Constraints([p, v, a])[0];
        Near.Equal(chain, row.Chain);
        Near.Equal([margin, 1, (-4 * a) - (4 * v) + (3 * (chain[2] - margin))], [row.Margin, row.C[0], row.D], 1e-9);
    }

    [Fact]
    public void EarlyNoiseOfConstantSizeMovesItsStageInward()
    {
        // p <- 0.8 p + 0.1 sqrt(dt) w settles at this deviation.
        double deviation = Math.Sqrt(0.01 * 0.1 / (1 - (0.8 * 0.8)));
        ConstraintTerms row = Systems.Value[1].Constraints([1, 0.5])[0];
        Near.Equal([1, 0.5 + (2 * (1 - (Z * deviation)))], row.Chain, 1e-9);
        Near.Equal(Z * Math.Sqrt(0.1 * (0.04 + 0.04)), row.Margin, 1e-9);
    }

    [Fact]
    public void TheRiskIsSharedAmongStepsMembersAndSides()
    {
        IReadOnlyList<ConstraintTerms> rows = Systems.Value[2].Constraints([0, 0]);
        Assert.Equal(["k[1].lower", "k[1].upper", "k[2].lower", "k[2].upper"], rows.Select(row => row.Name));
        Near.Equal([1, 1, 2, 2], [.. rows.Select(row => row.Margin / (Z * Math.Sqrt(0.1)))], 1e-9);
    }

    [Theory]
    [InlineData(3, 0.5)]
    [InlineData(3, 10.0)]
    [InlineData(3, 400.0)]
    [InlineData(4, null)]
    public void WhateverGammaAndTheStepTheNextMeanStaysOutsideTheMargin(int model, double? gamma)
    {
        SdeSystem system = Systems.Value[model].Clone();
        if (gamma is { } value)
        {
            system["gamma"] = value;
        }

        double dt = system.Info.StepSize, margin = Z * Math.Sqrt(dt) * 0.5;
        double Next(double x) => x - (dt * system.Constraints([x])[0].D);
        Assert.All([0, 0.3, 1], share => Near.Equal(margin, Next(share * margin), 1e-9));
        Assert.All([1.5, 20], share => Assert.InRange(Next(share * margin), margin * (1 - 1e-9), share * margin));
    }

    [Fact]
    public void AMovingLimitIsDifferentiatedInTimeAtEveryStage()
    {
        ConstraintTerms row = Systems.Value[5].Constraints([2, 1], t: 0.7)[0];
        Near.Equal([1 - Math.Cos(0.7) + (2 * (2 - Math.Sin(0.7))), Math.Sin(0.7) - (2 * Math.Cos(0.7))], [row.H, row.Dhdt]);
    }

    [Fact]
    public void AnEarlyStageHasItsItoTerm() =>
        Near.Equal((-2 * 0.5 * 0.2) - (0.3 * 0.3) + (2 * (1 - 0.25)), Systems.Value[6].Constraints([0.5, 0.2])[0].H);

    [Fact]
    public void ALimitOnAnAbsoluteValueHasTwoSmoothSides()
    {
        Assert.Equal([("k.lower", 2, 1), ("k.upper", 2, -1)], Systems.Value[7].Constraints([1]).Select(row => (row.Name, row.H, row.C[0])));
        Assert.Equal([-1], Systems.Value[7].Limits([4]));
    }

    [Fact]
    public void AMarginThatVanishesHasAFiniteAdjoint()
    {
        var origin = new Inputs<double>(0, 0.1, [0, 0], [0], [0, 0], [0, 0]);
        Near.Equal([-9.999, -9.999], Kernel.Scalar(Systems.Value[8]).Adjoint("Constraints", origin, [0, 1])[..2]);
    }

    [Theory]
    [InlineData(0, true, "is a bound")]
    [InlineData(1, false, "noise enters before the last stage")]
    [InlineData(2, true, "is a bound")]
    [InlineData(5, false, "not affine")]
    [InlineData(8, true, "is a bound")]
    public void TheRiskIsCalledABoundOnlyWhereItIsOne(int model, bool isBound, string words)
    {
        KeepInfo keep = Assert.Single(Systems.Value[model].Info.Keeps);
        Assert.Equal(isBound, keep.RiskIsBound);
        Assert.Contains(words, keep.Explanation);
    }

    [Theory]
    [InlineData("y' = u\nz' = 0", 2)]
    [InlineData("y' = z\nz' = u", 3)]
    [InlineData("y' = z + (sin(x)^2 + cos(x)^2 - 1)*u\nz' = u", 3)]
    public void TheRelativeDegreeIsFound(string rest, int degree) => Assert.Equal(
        degree, Compiler.Print<Chain>($"state x, y, z\ncontrol u\nx' = y\n{rest}\nkeep k: x <= 1{Timed}", found => found.Rows[0].Chain)
            .Stages.Count);

    [Fact]
    public void ALimitThatTheControlMovesBothSidesOfAlikeIsRefused() => Assert.Equal(
        ["SFB0302 5:6"], Compiler.Places(Compiler.Run("state x, y\ncontrol u\nx' = u\ny' = u\nkeep k: x <= y" + Timed).Faults));
}
