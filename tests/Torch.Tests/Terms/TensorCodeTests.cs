using System.Text.RegularExpressions;
using SafeFbsde.Systems;
using SafeFbsde.TestSupport;
using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

public partial class TensorCodeTests
{
    [Fact]
    public Task Pendulum() => Verify(Code(SystemText("Pendulum")).Single());

    [Fact]
    public void ThereIsNoneUnlessTheProjectReferencesTheLibrary() => Assert.Empty(Code(SystemText("Pendulum"), withTorch: false));

    [Fact]
    public void ALargerFamilyTakesNoMoreOperations()
    {
        var swarm = File.ReadAllText(Path.Combine(Models.Root, "samples", "Swarm", "Swarm.sde"));
        string[] Counts(int cars) =>
            [.. OperationCount().Matches(Code(swarm.Replace("const n = 16", $"const n = {cars}")).Single()).Select(match => match.Value)];
        Assert.Equal(12, Counts(5).Length);
        Assert.Equal(Counts(5), Counts(20));
    }

    [Fact]
    public void AVeryLongFormulaAndAwkwardNamesCompile()
    {
        var steps = Enumerable.Range(1, 300).Select(i => $"let a{i} = sin(a{i - 1})*a{i - 1} + cos(a{i - 1})*torch - xParts/(2 + e*a{i - 1}^2)");
        var system = Models.Compile(
            $"state x, torch, xParts, e, time\ncontrol double\nlet a0 = x\n{string.Join('\n', steps)}\n" +
            "x' = a300\ntorch' = double\nxParts' = t*time\ne' = 0\ntime' = 1",
            withTorch: true);
        using var scope = NewDisposeScope();
        using var terms = ((ITensorSystem)system).CreateTensorTerms(type: ScalarType.Float64);
        double[] x = [0.1, 0.2, 0.3, 0.4, 0.5];
        Near.Equal(system.Drift(x, 2), Host.Read(terms.Drift(tensor(2.0), tensor(x).unsqueeze(0))));
    }

    [Fact]
    public void ThePendulumsRowIsThePapersAndKeepsTheParametersThatItWasMadeWith()
    {
        using var scope = NewDisposeScope();
        var pendulum = new Pendulum { M = 3 };
        using var terms = pendulum.CreateTensorTerms(type: ScalarType.Float64);
        pendulum.M = 5;
        var (theta, omega, inertia) = (3.0, 0.7, 3 * 0.25);
        var (c, d) = terms.Constraints(tensor(0.0), tensor(new[,] { { theta, omega } }));
        var h = (((4 * Math.PI / 3) - theta) * (theta - (2 * Math.PI / 3))) - (0.05 * omega * omega);
        var lfh = (2 * (Math.PI - theta) * omega) + (0.1 * omega * ((0.1 / inertia * omega) + (9.81 / 0.5 * Math.Sin(theta))));
        Near.Equal([0.1 * omega / inertia, (0.5 * h) + lfh - 0.05], [c.item<double>(), d.item<double>()]);
    }

    [Fact]
    public void ArgumentsThatDoNotFitAreNamed()
    {
        using var scope = NewDisposeScope();
        var terms = new Pendulum().CreateTensorTerms();
        var (t, x) = (tensor(0f), zeros(5, 2));
        static string Refusal(Func<Tensor> call) => Assert.Throws<ArgumentException>(call).Message;
        Assert.StartsWith("x has shape [2]. Give [batch, 2]", Refusal(() => terms.Drift(t, zeros(2))));
        Assert.StartsWith("u has shape [4, 1]", Refusal(() => terms.Velocity(t, x, zeros(4, 1))));
        Assert.StartsWith("t has shape [4]", Refusal(() => terms.Limits(zeros(4), x)));
        Assert.StartsWith("t is Float64", Refusal(() => terms.Limits(tensor(0.0), x)));
        Assert.Equal([0, 2, 2], terms.Diffusion(t, zeros(0, 2)).shape);
        terms.Dispose();
        Assert.Throws<ObjectDisposedException>(() => terms.Drift(t, x));
    }

    private static string SystemText(string name) => File.ReadAllText(Path.Combine(Models.Root, "src", "Systems", name + ".sde"));

    private static IEnumerable<string> Code(string model, bool withTorch = true) =>
        Models.Driver(Models.File("/models/Model.sde", model)).RunGenerators(Models.Compilation(withTorch)).GetRunResult().GeneratedTrees
            .Select(tree => tree.ToString()).Where(text => text.Contains("TorchSharp", StringComparison.Ordinal));

    [GeneratedRegex(@"\d+ tensor operation")]
    private static partial Regex OperationCount();
}
