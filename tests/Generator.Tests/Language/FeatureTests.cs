namespace SafeFbsde.Generator.Tests;

/// <summary>What each form of the language means, against values worked out by hand.</summary>
public sealed class FeatureTests
{
    public const string Tour = """
        start x = [1, 2, 3], grid = [[1], [2]], cost ~ uniform(-1, 3*k[2])
        const n = 3, weights[n] = [i^2 for i in 1..n]
        param A[2, n] = [[1, 2, 3], [4, 5, 6]]
        param k[i] = i/2 for i in 1..n
        state x[n], grid[2, 1], cost
        control u[2] in [0, inf], free in [-inf, k[1]]
        let one[1] = 7
        let next(i) = if(i == n, x[1], x[i+1])
        let power[i] = if(i == 0, 1, power[i-1]*cost) for i in 0..n
        x[i]' = next(i) + weights[i]*u[1] for i in 1..n
        grid[i, 1]' = sum(A[i, j]*x[j] for j in 1..n) +
                      min(one) + u[2] for i in 1..2
        cost' = max(x) - min(x[1], 5, x[2]) + sum(x, 10) + power[n] + sum(i for i in 1..0) + t*free
        watch band: 4 >= cost > 1
        watch order[i, j]: x[i] <= x[j] for i in 1..n, j in i+1..n
        cost running u[1]^2 + u[1]*u[2] + u[2]^2
        cost running 3*free^2 + cost*free
        horizon 1 step 1/3
        train batch = 2*n, rate = 0.5
        plot x[1], cost
        """;

    private static readonly double[] X = [1, 2, 4, 0, 0, 2];

    private readonly SdeSystem _tour = Models.Compile(Tour);

    [Fact]
    public void VectorsAreLaidOutAsDeclared()
    {
        Assert.Equal(["x[1]", "x[2]", "x[3]", "grid[1,1]", "grid[2,1]", "cost"], _tour.Info.States);
        Assert.Equal([1, 2, 3, 4, 5, 6, 0.5, 1, 1.5], _tour.ParameterValues.ToArray());
        Assert.Equal([1, 2, 3, 1, 2, 1], _tour.Start());
        Assert.Equal([(0, 5)], _tour.Info.Plots);
        Assert.Equal((3, 6, 0.5), (_tour.Info.Steps, _tour.Info.Batch, _tour.Info.LearningRate));
    }

    [Fact]
    public void FamiliesSumsAndFunctionsExpand()
    {
        Assert.Equal([2, 4, 1, 17 + 7, 38 + 7, 4 - 1 + 17 + 8], _tour.Drift(X));
        Assert.Equal([[1, 0, 0], [4, 0, 0], [9, 0, 0], [0, 1, 0], [0, 1, 0], [0, 0, 0.25]], _tour.Actuation(X, t: 0.25));
        Assert.Equal([1, 1, 3, 2], _tour.Limits(X));
    }

    [Fact]
    public void CostsAddUpAndSplitIntoRAndASlope()
    {
        double[] q = new double[3];
        _tour.CreateScalarTerms().LinearTerm(0, X, new double[6], q);
        Assert.Equal([[2, 1, 0], [1, 2, 0], [0, 0, 6]], _tour.ControlWeight());
        Assert.Equal([0, 0, 2], q);
    }

    [Fact]
    public void ParametersTakeEffectWithoutRecompiling()
    {
        (_tour["A[2, 3]"], _tour["k[1]"]) = (0, 9);
        double[] lower = new double[3], upper = new double[3];
        _tour.CreateScalarTerms().ControlBounds(lower, upper);
        Assert.Equal(14 + 7, _tour.Drift(X)[4]);
        Assert.Equal([0, 0, double.NegativeInfinity, double.PositiveInfinity, double.PositiveInfinity, 9], [.. lower, .. upper]);
    }

    [Fact]
    public void MatricesAndEquationsMeanTheSame()
    {
        const string Head = "state p, v\ncontrol u\nnoise w[2]\nbarrier b: 1 - p^2 - p*v - v^2\n";
        SdeSystem[] both = Models.CompileAll(
            [Head + "f = [v, -p]\nG = [0, 2 + p]\nSigma = diag(0.5, v)", Head + "p' = v + w[1]/2\nv' = (2 + p)*(u + 1) - 2*p - 2 + v*w[2]"]);
        ConstraintTerms[] rows = [.. both.Select(system => system.Constraints([0.3, -0.7])[0])];
        Near.Equal([rows[0].C[0], rows[0].D], [rows[1].C[0], rows[1].D]);
    }

    [Fact]
    public void AFamilyWithTwoIndicesIsAMatrix()
    {
        SdeSystem system = Models.Compile("""
            param B[2, 3] = [[1, 2, 3], [4, 5, 6]]
            state x[2]
            control u[3]
            let S[i, j] = 10*i + j for j in 1..2, i in 1..2
            f = x
            G = B
            Sigma = S
            """);
        Assert.Equal([7, 8], system.Drift([7, 8]));
        Assert.Equal([[1, 2, 3], [4, 5, 6]], system.Actuation([0, 0]));
        Assert.Equal([[11, 12], [21, 22]], system.Diffusion([0, 0]));
    }

    [Fact]
    public void TheKeptSourceMeansTheSameAsTheFilesThatItCameFrom()
    {
        SdeSystem included = new Systems.CartPoleBalance();
        Assert.Equal(included.Info.Derivation, Models.Compile(included.Info.Source).Info.Derivation);
    }

    [Fact]
    public void AFileThatTwoOthersIncludeIsReadOnce() => Assert.Empty(Compiler.Run(
        "include \"a/A.sde\"\ninclude \"B.sde\"",
        ("/models/a/A.sde", "include \"..\\Plant.sde\""), ("/models/B.sde", "include \"./Plant.sde\""),
        ("/models/Plant.sde", Compiler.Plant)).Faults);
}
