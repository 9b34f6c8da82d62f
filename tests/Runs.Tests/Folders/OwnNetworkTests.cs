using SafeFbsde.Torch;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace SafeFbsde.Runs.Tests;

/// <summary>The networks here differ in what no seed decides, as when a file of pretrained layers has changed.</summary>
[Collection(nameof(EngineChangeTests))]
public class OwnNetworkTests : Scratch
{
    [Fact]
    public void FrozenParametersAndBuffersLoadWithThePolicy()
    {
        Partly latest = null;
        using var run = RunFolder.Create(Folder, new Vice(), Options(() => latest = new Partly(1)));
        Partly trained = latest;
        Policy policy = run.Train().Policy;
        using var scope = NewDisposeScope();
        foreach (Policy source in new[] { policy, Policy.Load(Folder) })
        {
            using var network = new Partly(2);
            network.LoadPolicy(source);
            Assert.Equal(Output(trained), Output(network));
        }

        Says<ModelException>(() => new Partly(1, shifts: 1).LoadPolicy(policy), "shift [2]", "shift [1]");
    }

    [Theory]
    [InlineData(ScalarType.Float32)]
    [InlineData(ScalarType.Float64)]
    public void FrozenParametersAndBuffersComeBackOnResuming(ScalarType precision)
    {
        using (var run = RunFolder.Create(Folder, new Vice(), Options(() => new Partly(1), precision)))
        {
            StopAt(run, 2);
        }

        Says<ModelException>(
            () => RunFolder.Resume(Folder, new Vice(), Options(() => new Partly(1, shifts: 1))), "another network", "shift");
        Finish(RunFolder.Resume(Folder, new Vice(), Options(() => new Partly(2), precision)));
        Finish(RunFolder.Create(Beside("straight"), new Vice(), Options(() => new Partly(1), precision)));
        Outputs.AssertSame(Beside("straight"), Folder);
    }

    [Fact]
    public void FilesWithoutFrozenTensorsStillLoad()
    {
        Finish(RunFolder.Create(Folder, new Vice(), Options(() => new Partly(1))));
        byte[] whole = File.ReadAllBytes(Inside("policy.safetensors"));
        foreach (string name in new[] { "policy.safetensors", "checkpoint.safetensors" })
        {
            RawFile.Edit(Inside(name), file => file.Header.Select(entry => entry.Key)
                .Where(key => key.StartsWith("safefbsde.frozen.", StringComparison.Ordinal))
                .ToList().ForEach(key => file.Header.Remove(key)));
        }

        using (NewDisposeScope())
        {
            using var network = new Partly(2);
            network.LoadPolicy(Policy.Load(Folder));
            Assert.Equal(2, network.get_buffer("shift")[0].item<float>());
        }

        Finish(RunFolder.Resume(Folder, new Vice(), Options(() => new Partly(1))));
        Assert.Equal(whole, File.ReadAllBytes(Inside("policy.safetensors")));
    }

    [Fact]
    public void TheSummaryCallsItCustom()
    {
        Finish(RunFolder.Create(Folder, new Vice(), Options(() => new Partly(1))));
        Assert.Equal("custom", (string)Outputs.Summary(Folder)["network"]);
        Assert.Throws<TrainingDivergedException>(() =>
            Finish(RunFolder.Create(Beside("diverged"), new Runaway(), Options(() => new Partly(1, states: 1, shifts: 1)))));
        Assert.Equal("custom", (string)Outputs.Summary(Beside("diverged"))["network"]);
    }

    private static TrainingOptions Options(Func<ValueNetwork> network, ScalarType precision = ScalarType.Float32) =>
        Brief with { Iterations = 4, Engine = new TorchEngine { Network = _ => network(), Precision = precision } };

    private static float[] Output(ValueNetwork network) => [.. network.Predict(0, ones(1, 2), []).ValueGradient.data<float>()];

    private sealed class Partly : ValueNetwork
    {
        private readonly Linear frozen, head;
        private readonly BatchNorm1d norm = nn.BatchNorm1d(3);

        public Partly(float version, int states = 2, int shifts = 2)
            : base(nameof(Partly))
        {
            (frozen, head) = (nn.Linear(states, 3), nn.Linear(3, states));
            nn.init.constant_(frozen.bias, 0.1f * version);
            nn.init.constant_(norm.running_var, version);
            frozen.weight.requires_grad = frozen.bias.requires_grad = false;
            register_buffer("shift", tensor(Enumerable.Repeat(version, shifts).ToArray()));
            register_buffer("mask", tensor(new[] { float.NegativeInfinity }).expand(4));
            RegisterComponents();
            eval();
        }

        public override (Tensor ValueGradient, Tensor[] Memory) Predict(double t, Tensor x, Tensor[] memory) =>
            (head.call(norm.call(frozen.call(x.Plus(get_buffer("shift")))).tanh()), []);
    }
}
