using System.Globalization;
using System.Text.Json.Nodes;

namespace SafeFbsde.Runs.Tests;

public class SummaryTests : Scratch
{
    [Fact]
    public void TheSummaryHoldsTheResultUnderTheFixedNames()
    {
        TrainingResult result = Finish(RunFolder.Create(Folder, new Vice { K = 0.25 }, Brief));
        JsonNode json = Outputs.Summary(Folder);
        Assert.Equal(
            (2, "finished", "fused", "cost"),
            ((int)json["formatVersion"], (string)json["status"], (string)json["engine"], (string)json["objective"]));
        Assert.Equal((7, 10, 0.25), ((int)json["seed"], (int)json["iterations"], (double)json["parameters"]["k"]));
        Assert.Equal((result.Value0, result.MillisecondsPerIteration), ((double)json["value0"], (double)json["millisecondsPerIteration"]));
        Assert.Equal(("memoryless", true, true), ((string)json["network"], (bool)json["planned"], (bool)json["validated"]));
        (JsonNode plan, JsonNode validation, ValidationSummary kept) = (json["plan"], json["validation"], result.Validation);
        Assert.Equal(
            (result.Plan.Cost, result.Plan.ExpectedCost, result.Plan.Feasible, result.Plan.Followed),
            ((double)plan["cost"], (double)plan["expectedCost"], (bool)plan["feasible"], (bool)plan["followed"]));
        Assert.Equal(
            (kept.FirstCost, kept.BestCost, kept.BestIteration, kept.BackOffs, kept.Improved, kept.StillImproving),
            ((double)validation["firstCost"], (double)validation["bestCost"], (int)validation["bestIteration"],
                (int)validation["backOffs"], (bool)validation["improved"], (bool)validation["stillImproving"]));
        AssertHolds(result.Training, json["training"]);
        AssertHolds(result.Test, json["test"]);
        AssertHolds(result.Test, JsonNode.Parse(result.Test.ToJson()));
    }

    [Fact]
    public void MetricsHoldEachIterationExactlyInAnyCulture()
    {
        using var trainer = new Trainer(new Vice(), Brief);
        CultureInfo culture = CultureInfo.CurrentCulture, commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NegativeSign) = (",", "−");
        try
        {
            CultureInfo.CurrentCulture = commas;
            Interrupt(5);
            Finish(RunFolder.Resume(Folder, new Vice()));
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }

        string[] rows = Outputs.Rows(Folder);
        Assert.Equal(("iteration,loss,cost,value0,limitViolations,barrierViolations,nonFinite,infeasibleSteps", 11), (rows[0], rows.Length));
        foreach (string row in rows[1..])
        {
            IterationReport step = trainer.Step();
            Assert.Equal(
                [step.Iteration, step.Loss, step.Cost, step.Value0, step.LimitViolations, step.BarrierViolations, step.NonFinite, step.InfeasibleSteps],
                row.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)));
        }
    }

    [Fact]
    public void ARunThatDivergesSaysSoAndHasNoPolicy()
    {
        for (int attempt = 0; attempt < 2; attempt++)
        {
            var error = Assert.Throws<TrainingDivergedException>(() => Finish(RunFolder.Resume(Folder, new Runaway(), Brief)));
            JsonNode json = Outputs.Summary(Folder);
            Assert.Equal(("diverged", error.Message, 10, 30), ((string)json["status"], (string)json["message"], (int)json["iterationsDone"], (int)json["iterations"]));

            // Ten batches of 8, and the validations at 0, 5 and 10.
            const int All = (10 * 8) + (3 * 256);
            Assert.Equal((All, All), ((int)json["training"]["nonFinite"], (int)json["training"]["limitViolations"]));
            Assert.All([json["test"], json["value0"], json["training"]["cost"], json["training"]["finalState"]["x"]["mean"]], Assert.Null);
            Assert.Equal((11, "10,NaN,NaN,0,8,0,8,0"), (Outputs.Rows(Folder).Length, Outputs.Rows(Folder)[^1]));
            Says<StorageException>(() => Policy.Load(Folder), "diverged", "summary.json");
        }
    }

    [Fact]
    public void RowsThatAreNotFiniteResumeAndATestThatDivergesIsRecorded()
    {
        using (var run = RunFolder.Create(Folder, new Runaway(), Brief with { Iterations = 4 }))
        {
            StopAt(run, 2);
        }

        Assert.Throws<TrainingDivergedException>(() => Finish(RunFolder.Resume(Folder, new Runaway())));
        JsonNode json = Outputs.Summary(Folder);

        // Four batches of 8, the validations at the start and the end, and four more that fit V(x0, 0) to the policy that is kept.
        const int All = (4 * 8) + (6 * 256);
        Assert.Equal(("diverged", All, 50), ((string)json["status"], (int)json["training"]["nonFinite"], (int)json["test"]["nonFinite"]));
        Assert.DoesNotContain("policy.safetensors", Names());
    }

    private static void AssertHolds(Audit audit, JsonNode json)
    {
        string[] names =
        [
            "trajectories", "cost", "costStdError", "limitViolations", "barrierViolations", "nonFinite", "infeasibleSteps", "constrainedSteps",
            "violationBound95", "largestControl",
        ];
        Assert.Equal(
            [
                audit.Trajectories, audit.Cost, audit.CostStdError, audit.LimitViolations, audit.BarrierViolations, audit.NonFinite,
                audit.InfeasibleSteps, audit.ConstrainedSteps, audit.ViolationBound95, audit.LargestControl,
            ],
            names.Select(name => (double)json[name]));
        Assert.Equal(
            audit.Limits.Select(limit => (limit.Name, limit.Violations, limit.Closest)),
            json["limits"].AsArray().Select(limit => ((string)limit["name"], (long)limit["violations"], (double)limit["closest"])));
        Assert.Equal(
            audit.Conflicts.Select(row => (row.Name, row.Steps, row.FirstTime, row.LastTime)),
            json["conflicts"].AsArray().Select(row => ((string)row["name"], (long)row["steps"], (double)row["firstTime"], (double)row["lastTime"])));
        Assert.Equal(
            audit.FinalState.Select(state => (state.Key, state.Value.Mean, state.Value.Std)),
            json["finalState"].AsObject().Select(state => (state.Key, (double)state.Value["mean"], (double)state.Value["std"])));
    }
}
