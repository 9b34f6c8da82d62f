using SafeFbsde.Training;

namespace SafeFbsde;

/// <summary>How the policy's cost moved over a run, on the validation noise.</summary>
public sealed class ValidationSummary
{
    /// <summary>A gain counts when it is this share of the cost, and in the last quarter also this share of the whole gain.</summary>
    private const double NotableGain = 0.005, LateShare = 0.1;

    internal ValidationSummary(Validation validation)
    {
        double[] costs = validation.BestCosts;
        (FirstCost, BestCost, BestIteration, BackOffs) = (costs[0], costs[^1], validation.BestIteration, validation.BackOffs);
        double lateGain = costs[(costs.Length - 1) * 3 / 4] - BestCost, notable = NotableGain * Math.Abs(BestCost);
        Improved = FirstCost - BestCost > notable;
        StillImproving = lateGain > Math.Min(4 * notable, Math.Max(notable, LateShare * (FirstCost - BestCost)));
    }

    /// <summary>The cost of the policy that the iterations started from.</summary>
    public double FirstCost { get; }

    /// <summary>The cost of the policy that was kept: the safest, and of those the cheapest.</summary>
    public double BestCost { get; }

    /// <summary>The number of iterations that it had had.</summary>
    public int BestIteration { get; }

    /// <summary>How often updates did harm, so that training went back to the best policy and halved its rate.</summary>
    public int BackOffs { get; }

    /// <summary>Whether the iterations lowered the cost by more than half a percent.</summary>
    public bool Improved { get; }

    /// <summary>Whether the cost still fell notably in the last quarter of the run, though the rate is low there.</summary>
    public bool StillImproving { get; }
}
