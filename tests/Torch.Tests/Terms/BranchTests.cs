using SafeFbsde.TestSupport;
using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

/// <summary>Values and derivatives worked out by hand, at x = -3 and y = 4 and at the points where autograd is known to go wrong.</summary>
public class BranchTests
{
    private static readonly (string Formula, double Value, double ByX, double ByY)[] Cases =
    [
        ("if(x > 0, sqrt(x), 0)", 0, 0, 0),
        ("if(x > 0, y*ln(x), y^2)", 16, 0, 8),
        ("x*y + if(x > 0, sqrt(x*y), 1)", -11, 4, -3),
        ("if(y > 0, if(x > 0, sqrt(x), 2*x), ln(-y))", -6, 2, 0),
        ("if(x > 0, sqrt(x), 0) + if(y < 0, sqrt(x), y)", 4, 0, 1),
        ("if(x < 0, y, y/(x + 3))", 4, 0, 1),
        ("if(off > 0, sqrt(x), x)", -3, 1, 0),
        ("if(off > 0, sqrt(-1 - off)*x, y)", 4, 0, 1),
        ("max(sqrt(x + 3), y)", 4, 0, 1),
        ("min(x + 7, y)", 4, 1, 0),
        ("sign(sqrt(x + 3))*y + x", -3, 1, 0),
        ("x^3", -27, 27, 0),
        ("pow(x + 3, y)", 0, 0, 0),
    ];

    private static readonly Lazy<SdeSystem[]> Systems =
        new(() => Models.CompileAll([.. Cases.Select(entry => Model($"x' = u\ny' = {entry.Formula}")), Family], withTorch: true));

    // sqrt(x[1]) is only ever tested, and has the same shape as sqrt(x[2]), which is differentiated.
    private static string Family => """
        state x[2]
        control u
        x[1]' = u
        x[2]' = if(sqrt(x[1]) > 1, 1, 0) + sqrt(x[2])
        """;

    public static TheoryData<int> Numbers => [.. Enumerable.Range(0, Cases.Length)];

    [Theory]
    [MemberData(nameof(Numbers))]
    public void ABranchNotTakenLeaksNoNaN(int number)
    {
        var (formula, value, byX, byY) = Cases[number];
        Near.Equal([value, byX, byY], Evaluate(Systems.Value[number]), context: () => formula);
    }

    [Fact]
    public void NorDoesATestBesideAValueOfTheSameShape() => Near.Equal([2, 0, 0.25], Evaluate(Systems.Value[^1]));

    [Fact]
    public void NorDoesASecondDerivative()
    {
        using var scope = NewDisposeScope();
        var system = (ITensorSystem)Models.Compile(Model("x' = u\ny' = 0\ncost running u^2\ncost terminal if(x > 0, sqrt(x), 0)"), withTorch: true);
        using var terms = system.CreateTensorTerms();
        var x = tensor(new float[,] { { -3, 0 }, { 4, 0 } }, requires_grad: true);
        var (phi, gradient) = terms.Terminal(tensor(0f), x);
        Near.Equal([0, 2], Host.Read(phi));
        Near.Equal([0, 0, 0.25, 0], Host.Read(gradient));
        Near.Equal([0, 0, -1.0 / 32, 0], Host.Read(autograd.grad([gradient.sum()], [x])[0]));
    }

    private static string Model(string equations) => $"param off = 0\nstate x, y\ncontrol u\n{equations}\n";

    private static double[] Evaluate(SdeSystem system)
    {
        using var scope = NewDisposeScope();
        using var terms = ((ITensorSystem)system).CreateTensorTerms(type: ScalarType.Float64);
        var x = tensor(new double[,] { { -3, 4 } }, requires_grad: true);
        var value = terms.Drift(tensor(0.0), x)[0, 1];
        return [.. Host.Read(value), .. Host.Read(autograd.grad([value], [x])[0])];
    }
}
