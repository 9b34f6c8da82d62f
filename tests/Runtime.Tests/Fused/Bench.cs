using SafeFbsde.Audits;
using SafeFbsde.Control;
using SafeFbsde.Engines;
using SafeFbsde.Network;

namespace SafeFbsde.Runtime.Tests.Fused;

/// <summary>One pass of the fused engine at random weights, with every term of the loss in play.</summary>
internal sealed class Bench
{
    public Bench(SdeSystem system, int batch, int hidden = 16, NetworkKind kind = NetworkKind.Lstm, bool planned = false)
    {
        Problem = new Problem(system, system, constrained: true);
        var random = new Random(batch);
        float[] Each(Func<int, double> value) => [.. Enumerable.Range(0, Problem.States).Select(i => (float)value(i))];
        ControlLaw law = planned
            ? Planned(system)
            : new ValueGradientLaw(Each(i => Problem.Start.Mean[i]), Each(_ => 0.5 + random.NextDouble()), Each(_ => 0.5 + random.NextDouble()));
        Network = NetworkDescription.Of(kind, law.Inputs, hidden, law.Outputs);
        Pass = new Pass
        {
            Weights = [.. Enumerable.Range(0, Layout.Length).Select(_ => (double)(random.NextSingle() - 0.5f))],
            Law = law,
            ValueCoefficients = [.. Enumerable.Range(0, Problem.Value.Count).Select(_ => random.NextDouble())],
            Loss = planned ? LossWeights.CostOnly : new LossWeights { A = 0.3, B = 0.5, C = 0.1, D = 0.2, E = 0.7 },
            Noise = new Noise(7, NoiseUse.Training, 3),
            Trajectories = batch,
        };
    }

    public Problem Problem { get; }

    public NetworkDescription Network { get; }

    public WeightLayout Layout => Network.Layout;

    public Pass Pass { get; }

    public (Tally Tally, double[] Gradient) Run(int threads = 1)
    {
        using EngineSession session = Engine.Fused.Open(Problem, new SessionOptions(Network, threads, Cluster.Local, Trains: true));
        (var tally, double[] gradient) = (new Tally(new TallyLayout(Problem)), new double[Layout.Length]);
        session.Run(Pass, tally, gradient);
        return (tally, gradient);
    }

    private static ControlLaw Planned(SdeSystem system)
    {
        using var trainer = new Trainer(system, new TrainingOptions { Iterations = 1 });
        trainer.Step();
        return trainer.State.Law;
    }
}
