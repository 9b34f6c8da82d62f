using System.Runtime.Loader;
using SafeFbsde.Systems;
using SafeFbsde.TestSupport;
using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

public class EngineLifetimeTests
{
    private const string Small = """
        state x, y
        control u in [-2, 2], r
        noise w
        x' = u + if(y > 0, sqrt(1 + y)*x^3, min(x, y))/10 + 0.3*w
        y' = r - y
        keep box: -1 <= x + y <= 0.6 with risk = 0.01, method = chain
        cost running (x - 2)^2 + u^2 + r^2
        horizon 0.3 step 0.1
        """;

    [Theory]
    [InlineData(ScalarType.Float32, Objective.Cost, NetworkKind.Memoryless, 7)]
    [InlineData(ScalarType.Float64, Objective.Cost, NetworkKind.Lstm, 12)]
    [InlineData(ScalarType.Float32, Objective.Paper, NetworkKind.Lstm, 12)]
    public void TheCountOfTensorsIsLevelAndNoneOutlivesTheTrainer(
        ScalarType precision, Objective objective, NetworkKind network, int parameters)
    {
        var system = Models.Compile(Small, withTorch: true);
        using var scope = NewDisposeScope();
        GC.Collect();
        GC.WaitForPendingFinalizers();

        // TorchSharp counts a parameter twice and its disposal once. The network makes them again to change their type.
        var start = Tensor.TotalCount;
        nn.Parameter(zeros(1)).Dispose();
        var expected = Tensor.TotalCount + ((Tensor.TotalCount - start) * parameters * (precision == ScalarType.Float32 ? 1 : 2));
        var held = scope.DisposablesCount;
        var options = new TrainingOptions { Objective = objective, Network = network, Iterations = 30, Batch = 8 };
        using (var trainer = new Trainer(system, options with { Engine = new TorchEngine { Precision = precision } }))
        {
            trainer.Step();
            var warm = Tensor.TotalCount;
            while (trainer.Iteration < trainer.Iterations)
            {
                trainer.Step();
                Assert.Equal(warm, Tensor.TotalCount);
            }

            trainer.Finish();
        }

        Assert.Equal((expected, held), (Tensor.TotalCount, scope.DisposablesCount));
    }

    [Fact]
    public void CollectionsFromAnotherThreadChangeNothing()
    {
        var bench = new Bench(Models.Compile(Small, withTorch: true), batch: 8, outputScale: 20) { Pass = { AdjointLimit = 1 } };
        bench.Pass.LeadsInside = true;
        using var session = bench.Open(new TorchEngine());
        var expected = bench.Run(session).Gradient;
        ForcedCollections.During(40, () => Near.Equal(expected, bench.Run(session).Gradient, 1e-6));
    }

    [Fact]
    public void WhatTheEngineCannotRunIsRefusedWithTheRemedy()
    {
        static Trainer Open(SdeSystem system, TorchEngine engine, Cluster cluster = null) =>
            new(system, new() { Engine = engine, Cluster = cluster ?? Cluster.Local });
        Assert.Contains("Reference SafeFbsde.Torch", Assert.Throws<ModelException>(() => Open(Models.Compile(Small), new())).Message);
        Assert.Contains("runs in one process", Assert.Throws<ArgumentException>(() => Open(new Pendulum(), new(), new Pair())).Message);
        Assert.Contains("Choose Float32", Assert.Throws<ArgumentException>(() => Open(new Pendulum(), new() { Precision = ScalarType.Float16 })).Message);
        Assert.Contains("device cuda", Assert.Throws<ArgumentException>(() => Open(new Pendulum(), new() { Device = new Device("cuda:99") })).Message);
    }

    [Fact]
    public void WithoutLibtorchTheFusedEngineRunsAndTheTorchEngineSaysWhatIsMissing()
    {
        var context = new WithoutLibtorch();
        var probe = context.LoadFromAssemblyPath(typeof(EngineLifetimeTests).Assembly.Location).GetType(typeof(Probe).FullName);
        string Train(bool onTorch) => (string)probe.GetMethod(nameof(Probe.Train)).Invoke(null, [onTorch]);
        Assert.Equal(("fused", false), (Train(onTorch: false), context.WasAsked));
        Assert.Contains("libtorch-cpu-linux-x64", Train(onTorch: true));
        Assert.True(context.WasAsked);
    }

    private static class Probe
    {
        public static string Train(bool onTorch)
        {
            try
            {
                var engine = onTorch ? new TorchEngine() : Engine.Fused;
                return Trainer.Train(new Pendulum(), new() { Engine = engine, Iterations = 1, Batch = 8, TestTrajectories = 8 }).Engine;
            }
            catch (DllNotFoundException error)
            {
                return error.Message;
            }
        }
    }

    /// <summary>Fresh copies of the managed libraries, which can load no native one.</summary>
    private sealed class WithoutLibtorch : AssemblyLoadContext
    {
        public bool WasAsked { get; private set; }

        protected override System.Reflection.Assembly Load(System.Reflection.AssemblyName name) =>
            name.Name == "TorchSharp" || name.Name.StartsWith("SafeFbsde", StringComparison.Ordinal)
                ? LoadFromAssemblyPath(Path.Combine(AppContext.BaseDirectory, name.Name + ".dll"))
                : null;

        protected override nint LoadUnmanagedDll(string unmanagedDllName)
        {
            WasAsked = true;
            throw new DllNotFoundException(unmanagedDllName);
        }
    }

    private sealed class Pair : Cluster
    {
        public override int Rank => 0;

        public override int Size => 2;

        internal override void Share(Span<byte> buffer, int blocks) => throw new NotSupportedException();

        internal override void Broadcast(Span<byte> buffer) => throw new NotSupportedException();
    }
}
