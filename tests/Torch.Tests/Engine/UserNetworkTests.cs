using SafeFbsde.Audits;
using SafeFbsde.Control;
using SafeFbsde.Engines;
using SafeFbsde.TestSupport;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

public class UserNetworkTests
{
    // With equal running and terminal weights P = 1 solves the Riccati equation: V = x^2/2 + (1 - t)/8, and Vx = x.
    private const string Regulator = """
        state x
        control u
        noise w
        x' = u + 0.5*w
        start x = 2
        cost running (x^2 + u^2)/2
        cost terminal x^2/2
        horizon 1 step 0.1
        """;

    private static SdeSystem System => Models.Compile(Regulator, withTorch: true);

    [Fact]
    public void ANetworkWithoutMemoryLearnsTheRiccatiGainAndLoadsBack()
    {
        var engine = new TorchEngine { Network = info => new Perceptron(info.States.Count) };
        var result = Trainer.Train(System, new() { Engine = engine, Iterations = 150, Batch = 64, LearningRate = 0.03 });
        Assert.InRange(result.Test.Cost, 2.125, 2.125 * 1.06);
        Assert.IsType<ValueGradientLaw>(result.Policy.Law);

        using var scope = NewDisposeScope();
        using var network = new Perceptron(1);
        network.LoadPolicy(result.Policy);
        Assert.Equal(1.2, network.Predict(0.5, ones(1, 1).Times(1.2), []).ValueGradient.item<float>(), 0.15);
        Assert.Contains("expected layers.0.weight [8, 1]", Assert.Throws<ModelException>(() => new Perceptron(2).LoadPolicy(result.Policy)).Message);
    }

    [Fact]
    public void GradientsFlowThroughANetworksMemory()
    {
        var bench = new Bench(System, batch: 4);
        using var session = bench.Open(new TorchEngine { Network = _ => new Recurrent(), Precision = ScalarType.Float64 });
        var weights = session.InitialWeights(3);
        var pass = new Pass { Weights = weights, Law = bench.Pass.Law, ValueCoefficients = [1], Loss = Bench.EveryTerm, Trajectories = 4 };
        var (tally, gradient) = (new Tally(new TallyLayout(bench.Problem)), new double[weights.Length]);
        session.Run(pass, tally, gradient);
        double LossAfter(int i, double change)
        {
            weights[i] += change;
            session.Run(pass, tally, []);
            return tally[Total.Loss] / 4;
        }

        Near.Equal([.. Enumerable.Range(0, weights.Length).Select(i => Slope(i))], gradient, 1e-7);
        double Slope(int i)
        {
            var slope = (LossAfter(i, 1e-6) - LossAfter(i, -2e-6)) / 2e-6;
            weights[i] += 1e-6;
            return slope;
        }
    }

    [Fact]
    public void TheSeedPicksTheInitialWeightsAndLeavesTorchsGeneratorAlone()
    {
        using var scope = NewDisposeScope();
        var before = random.get_rng_state();
        using var session = new Bench(System).Open(new TorchEngine { Network = _ => new Perceptron(1) });
        Assert.Equal(session.InitialWeights(4), session.InitialWeights(4));
        Assert.NotEqual(session.InitialWeights(4), session.InitialWeights(5));
        Assert.True(before.eq(random.get_rng_state()).all().item<bool>());
    }

    [Fact]
    public void AFaultyNetworkIsRefusedWithTheRemedy()
    {
        static string Refusal(Func<ModelInfo, ValueNetwork> network) =>
            Assert.Throws<ModelException>(() => Trainer.Train(System, new() { Engine = new TorchEngine { Network = network } })).Message;
        Assert.Contains("returned Float32 [128, 3]. Return Vx in the type and shape of x, Float32 [128, 1]", Refusal(_ => new Perceptron(1, outputs: 3)));
        Assert.Contains("RegisterComponents", Refusal(_ => new Perceptron(1, registered: false)));
        Assert.Contains("returned null", Refusal(_ => null));
    }

    private sealed class Perceptron : ValueNetwork
    {
        private readonly Sequential layers;

        public Perceptron(int states, int? outputs = null, bool registered = true)
            : base(nameof(Perceptron))
        {
            layers = nn.Sequential(nn.Linear(states, 8), nn.Tanh(), nn.Linear(8, outputs ?? states));
            if (registered)
            {
                RegisterComponents();
            }
        }

        public override (Tensor ValueGradient, Tensor[] Memory) Predict(double t, Tensor x, Tensor[] memory) => (layers.call(x), []);
    }

    /// <summary>Its memory has a part that changes, and one that it hands on as it came.</summary>
    private sealed class Recurrent : ValueNetwork
    {
        private readonly GRUCell cell = nn.GRUCell(1, 2);
        private readonly Linear head = nn.Linear(2, 1);
        private readonly Parameter first = nn.Parameter(randn(1, 2));

        public Recurrent()
            : base(nameof(Recurrent)) => RegisterComponents();

        public override Tensor[] InitialMemory(long batch) => [first.tanh().expand(batch, -1), first];

        public override (Tensor ValueGradient, Tensor[] Memory) Predict(double t, Tensor x, Tensor[] memory)
        {
            var hidden = cell.call(x.Plus(t), memory[0]);
            return (head.call(hidden.mul(memory[1])), [hidden, memory[1]]);
        }
    }
}
