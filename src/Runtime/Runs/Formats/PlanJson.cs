using System.Text.Json;
using SafeFbsde.Training;

namespace SafeFbsde.Runs;

/// <summary>A plan's members, under the same names in checkpoints and summaries.</summary>
internal static class PlanJson
{
    public static string Name(Objective objective) => objective == Objective.Paper ? "paper" : "cost";

    public static void Write(Utf8JsonWriter json, TrainingPlan plan)
    {
        json.WriteString("objective", Name(plan.Objective));
        json.WriteBoolean("unsafe", plan.Unsafe);
        json.WriteNumber("seed", plan.Seed);
        json.WriteNumber("iterations", plan.Iterations);
        json.WriteNumber("batch", plan.Batch);
        json.WriteNumber("learningRate", plan.LearningRate);
        json.WriteNumber("hidden", plan.Hidden);
        if (plan.Loss is { } loss)
        {
            Write(json, "customLoss", loss);
        }
    }

    public static void Write(Utf8JsonWriter json, string name, LossWeights loss) => json.WriteObject(name, () =>
    {
        json.WriteReal("a", loss.A);
        json.WriteReal("b", loss.B);
        json.WriteReal("c", loss.C);
        json.WriteReal("d", loss.D);
        json.WriteReal("e", loss.E);
        json.WriteReal("weightDecay", loss.WeightDecay);
    });

    public static TrainingPlan Read(JsonElement json) => new(
        json.GetProperty("objective").GetString() switch
        {
            "cost" => Objective.Cost,
            "paper" => Objective.Paper,
            _ => throw new FormatException("The objective is unknown."),
        },
        json.TryGetProperty("customLoss", out JsonElement loss) ? ReadLoss(loss.Reals()) : null,
        json.GetProperty("unsafe").GetBoolean(),
        json.GetProperty("seed").GetInt64(),
        json.GetProperty("iterations").GetInt32(),
        json.GetProperty("batch").GetInt32(),
        json.GetProperty("learningRate").GetDouble(),
        json.GetProperty("hidden").GetInt32());

    private static LossWeights ReadLoss(OrderedDictionary<string, double> loss) =>
        new() { A = loss["a"], B = loss["b"], C = loss["c"], D = loss["d"], E = loss["e"], WeightDecay = loss["weightDecay"] };
}
