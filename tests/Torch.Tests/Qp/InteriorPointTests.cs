using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

/// <summary>The polish repairs any guess, so only a test of the guess itself can show a fault in the interior-point method.</summary>
public class InteriorPointTests
{
    [Fact]
    public void ItFindsMostActiveSetsWithoutThePolish()
    {
        using var scope = NewDisposeScope();
        using var noGradients = no_grad();
        var problems = RandomProblems.Generic(9, 3, 3, 200, bounded: false);
        var (q, c, d) = problems.Tensors();
        var cost = new ControlCost(Problems.Matrix(problems.R));
        var weight = c.matmul(cost.Inverse).mul(c).sum(2).unsqueeze(1);
        var scale = weight.rsqrt();
        var free = q.unsqueeze(1).matmul(cost.NegatedInverse);
        var guess = InteriorPoint.GuessMultipliers(
            new(cost, q.unsqueeze(1), free, c.mul(scale.mT), d.unsqueeze(1).mul(scale), weight, 3));

        var sets = problems.Samples.Select((sample, i) =>
        {
            var u = BruteForce.Solve(problems, sample).U;
            bool[] active = [.. sample.C.Select((row, k) => row.Zip(u, (a, b) => a * b).Sum() > sample.D[k] - 1e-9)];
            return (Active: active, Guessed: Problems.Read(guess[i]).Select(multiplier => multiplier > 0));
        }).Where(set => set.Active.Count(active => active) > 1).ToArray();

        Assert.True(sets.Length > 50);
        Assert.InRange(sets.Count(set => set.Active.SequenceEqual(set.Guessed)), 0.8 * sets.Length, sets.Length);
    }
}
