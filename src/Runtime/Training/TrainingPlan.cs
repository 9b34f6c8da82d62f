namespace SafeFbsde.Training;

/// <summary>Every choice that shapes a run's result, with the model's defaults filled in.</summary>
internal sealed record TrainingPlan(
    Objective Objective, LossWeights? Loss, bool Unsafe, long Seed, int Iterations, int Batch, double LearningRate, int Hidden)
{
    private const int WidestNetwork = 2048;

    public static TrainingPlan Resolve(ModelInfo info, TrainingOptions options)
    {
        var plan = new TrainingPlan(
            options.Objective, options.Loss, options.Unsafe, options.Seed, options.Iterations ?? info.Iterations,
            options.Batch ?? info.Batch, options.LearningRate ?? info.LearningRate, options.Hidden ?? info.Hidden);
        Require.AtLeastOne(plan.Iterations, nameof(options.Iterations));
        Require.AtLeastOne(plan.Batch, nameof(options.Batch));
        Require.AtLeastOne(options.TestTrajectories, nameof(options.TestTrajectories));
        Require.That(plan.Hidden is >= 1 and <= WidestNetwork, nameof(options.Hidden), plan.Hidden, $"from 1 to {WidestNetwork}");
        Require.That(plan.LearningRate > 0 && double.IsFinite(plan.LearningRate), nameof(options.LearningRate), plan.LearningRate, "above 0");
        Require.That(Enum.IsDefined(plan.Objective), nameof(options.Objective), (int)plan.Objective, "Cost or Paper");
        foreach (double weight in plan.Loss is { } loss ? [loss.A, loss.B, loss.C, loss.D, loss.E, loss.WeightDecay] : Array.Empty<double>())
        {
            Require.That(weight >= 0 && double.IsFinite(weight), $"A weight of {nameof(options.Loss)}", weight, "0 or more");
        }

        return plan;
    }

    /// <summary>Falls from 1 to near 0 at the last iteration. A long run stays at 1 for its first half, which gets it off a plateau sooner.</summary>
    public double Decay(int iteration)
    {
        int held = Trials.AreHeld(Iterations) ? Iterations / 2 : 0;
        return 0.01 + (0.99 * (1 + Math.Cos(Math.PI * Math.Max(0, iteration - held) / (Iterations - held))) / 2);
    }
}
