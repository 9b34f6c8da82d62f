using System.Text.Json.Nodes;

namespace SafeFbsde.Cli.Tests;

public class TrainTests : Workspace
{
    private const string Drift = """
        param sigma = 0.1
        state x
        control u
        noise w
        x' = u + sigma*w
        keep wall: x <= 1
        cost running (x - 2)^2 + 0.01*u^2
        horizon 1 step 0.05
        train batch = 16, iterations = 60, hidden = 4
        """;

    [Fact]
    public void ARunFolderHoldsWhatTheFlagsAskedFor()
    {
        Outcome outcome = Tool("train", Pendulum, "--out", At("run"), "--iterations", "7", "--batch", "1e1", "--seed", "3", "--objective", "paper").Done();
        JsonNode summary = Summary("run");
        Assert.Equal(("fused", "paper", 3, 70), ((string)summary["engine"], (string)summary["objective"], (int)summary["seed"], (int)summary["training"]["trajectories"]));
        Assert.All(["model.sde", "policy.safetensors", "metrics.csv", "report.html"], file => Assert.True(File.Exists(At("run", file)), file));
        Assert.StartsWith("Pendulum: ", outcome.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void EvaluateRepeatsTheRunsOwnTestAndSetChangesOnlyThePlant()
    {
        Train("run", "--set", "sigma=0.05").Done();
        Assert.True(JsonNode.DeepEquals(Summary("run")["test"], Tool("evaluate", At("run"), "--json").Json()));
        Assert.Equal(0, (int)Summary("run")["test"]["limitViolations"]);

        // A margin sized for the trained noise cannot hold twenty times as much.
        Assert.InRange((int)Tool("evaluate", At("run"), "--set", "sigma=1", "--trajectories", "1_000", "--json").Json()["limitViolations"], 500, 1000);
    }

    [Fact]
    public void TheTorchEngineTrainsAsTheFusedOneDoes()
    {
        Train("fused", "--iterations", "3").Done();
        Train("torch", "--iterations", "3", "--engine", "torch").Done();
        Assert.Equal("torch", (string)Summary("torch")["engine"]);
        Assert.Equal((double)Summary("fused")["test"]["cost"], (double)Summary("torch")["test"]["cost"], 1e-3);
    }

    [Theory]
    [InlineData("", "memoryless")]
    [InlineData("--network lstm", "lstm")]
    [InlineData("--network memoryless", "memoryless")]
    [InlineData("--objective paper", "lstm")]
    public void TheStoredPolicyHasTheNetworkThatWasAskedFor(string flags, string network)
    {
        Outcome outcome = Train("run", ["--iterations", "3", .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)]).Done();
        Assert.Equal(network, Policy.Load(At("run")).Network.Name);
        Assert.Equal(flags != "--objective paper", outcome.Output.Contains("The plan costs", StringComparison.Ordinal));
    }

    [Fact]
    public void ANetworkThatDoesNotFitTheRunIsRefused()
    {
        Train("paper", "--network", "memoryless", "--objective", "paper").IsRefusal("memoryless", "LSTM");
        Assert.False(Directory.Exists(At("paper")));

        Train("run", "--network", "lstm", "--iterations", "3").Done();
        Train("run", "--resume", "--network", "memoryless").IsRefusal("Network");
        Train("run", "--resume").Done();
    }

    [Fact]
    public void UnsafeModeBreaksTheLimit()
    {
        Train("run", "--unsafe").Done();
        Assert.InRange((int)Summary("run")["test"]["limitViolations"], 2048, 4096);
        Assert.False(File.Exists(At("run", "report.html")));
    }

    [Fact]
    public void AStoppedRunResumesWithTheFlagsThatItBeganWith()
    {
        string[] flags = ["--seed", "4", "--batch", "8", "--set", "sigma=0.2"];
        Outcome stopped = Tool(new CancellationToken(canceled: true), ["train", Write("Drift.sde", Drift), "--out", At("broken"), .. flags]);
        Assert.Equal(1, stopped.Status);
        Assert.Contains("--resume", stopped.Messages, StringComparison.Ordinal);

        Train("broken", "--resume", "--seed", "0").IsRefusal("Seed = 4");
        Train("broken", "--resume", "--unsafe").IsRefusal("Unsafe = False");
        Train("broken", "--resume", "--set", "sigma=0.3").IsRefusal("sigma was 0.2");
        Train("broken", "--resume").Done();
        Train("whole", flags).Done();
        Assert.Equal(File.ReadAllBytes(At("whole", "policy.safetensors")), File.ReadAllBytes(At("broken", "policy.safetensors")));
    }

    [Fact]
    public void ARunIsReplacedOnlyWhenAsked()
    {
        Train("run").Done();
        Train("run", "--seed", "1").IsRefusal("--overwrite");
        Assert.Equal(0, (int)Summary("run")["seed"]);
        Train("run", "--seed", "1", "--overwrite").Done();
        Assert.Equal(1, (int)Summary("run")["seed"]);
    }

    [Fact]
    public void ARunThatDivergesSaysSoAndExitsWithOne()
    {
        string model = Write("Burst.sde", "state x, y\ncontrol u\nx' = x^3\ny' = u\nstart x = 9\ncost running x^2 + u^2\nhorizon 1 step 0.1");
        Outcome outcome = Tool("train", model, "--out", At("run"));
        Assert.Equal(1, outcome.Status);
        Assert.Contains("diverged", outcome.Messages, StringComparison.Ordinal);
    }

    [Fact]
    public void AStartOutsideTheSafeSetIsRefusedBeforeAFolderIsMade()
    {
        Tool("train", Write("Outside.sde", Drift + "\nstart x = 3"), "--out", At("run")).IsRefusal("'wall'");
        Assert.False(Directory.Exists(At("run")));
    }

    [Theory]
    [InlineData("--batch", "0", "--batch is '0'")]
    [InlineData("--iterations", "1.5", "whole number")]
    [InlineData("--engine", "cuda", "'torch'")]
    [InlineData("--network", "gru", "'memoryless'")]
    [InlineData("--resume", "--overwrite", "Give one")]
    public void ABadFlagIsRefused(string first, string second, string phrase) => Train("run", first, second).IsRefusal(phrase);

    [Fact]
    public void EvaluateRefusesAFolderThatIsNotARun() => Tool("evaluate", At()).IsRefusal("not a run folder");

    private Outcome Train(string folder, params string[] flags) => Tool(["train", Write("Drift.sde", Drift), "--out", At(folder), "--no-report", .. flags]);

    private JsonNode Summary(string folder) => JsonNode.Parse(File.ReadAllText(At(folder, "summary.json")));
}
