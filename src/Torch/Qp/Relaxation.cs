using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>
/// Finds the samples whose rows conflict, and turns those rows into the penalty sum((C_i u - d_i)^2)/(2 eps). As eps
/// goes to 0 its optimum becomes the control of least violation, ties broken by the objective. Bounds never give.
/// </summary>
internal sealed class Relaxation
{
    /// <summary>eps over a conflicting row's squared length. It balances the objective's pull against rounding.</summary>
    private const double Softness = 1e-9;

    /// <summary>A working row that misses its equation by this share of the problem's size is in a conflict.</summary>
    private const double Miss = 1e-12;

    /// <summary>A multiplier this many times the problem's size is pushed by a penalty, not by the objective.</summary>
    private const double Pushed = 1e4;

    /// <summary>Rows down to this share of the reference weight give from the start: their give is still negligible.</summary>
    private const double Comparable = 0.03;

    private readonly QpBatch qp;
    private readonly Tensor mayGive;

    /// <summary>eps/<see cref="Softness"/> for each sample; 0 until a conflict is found.</summary>
    private readonly Tensor reference;

    public Relaxation(QpBatch qp)
    {
        this.qp = qp;
        var userRows = ones([qp.Rows], ScalarType.Int64, qp.Weight.device).cumsum(0).NotAbove(qp.UserRows);
        mayGive = qp.Weight.Above(0).logical_and(userRows);
        reference = zeros_like(qp.Weight.narrow(2, 0, 1));
        Give = zeros_like(qp.Weight);
    }

    /// <summary>Each row's excess for a unit of its multiplier: eps over its weight, or 0 while it is hard.</summary>
    public Tensor Give { get; }

    public Tensor Infeasible => reference.Above(0);

    /// <summary>Softens the rows in conflict at a stationary point, and returns the samples that changed.</summary>
    /// <param name="candidates">The working rows of the samples that are at a stationary point.</param>
    /// <param name="multipliers">Lambda there.</param>
    /// <param name="excess">A u - b there.</param>
    /// <param name="size">The size of each sample's controls.</param>
    public Tensor Update(Tensor candidates, Tensor multipliers, Tensor excess, Tensor size)
    {
        var given = Give.mul(multipliers);
        var reach = size.Plus(given.amax([2], keepdim: true)).Plus(qp.B.abs());
        var open = candidates.logical_and(mayGive);
        var strained = excess.sub(given).abs().gt(reach.Times(Miss)).logical_and(open);
        if (!strained.logical_or(Infeasible).any().item<bool>())
        {
            return Infeasible;
        }

        RaiseReference(open, strained, multipliers.div(size));

        // A much lighter row stays hard until it joins a conflict, or the objective alone would violate it.
        var soft = Give.Above(0).logical_or(strained).logical_or(multipliers.gt(size.Times(Pushed)).logical_and(open))
            .logical_or(qp.Weight.ge(reference.Times(Comparable)).logical_and(mayGive));
        var give = reference.Times(Softness).div(qp.Weight).AtMost(1e100).Filled(soft.logical_not(), 0);
        var changed = give.ne(Give).any(2, keepdim: true);
        Give.copy_(give);
        return changed;
    }

    /// <summary>The rows violated by more than the objective's pull on a penalty explains, and always a conflict's worst.</summary>
    public Tensor Violated(Tensor excess, Tensor size)
    {
        var soft = excess.Filled(Give.EqualTo(0), 0);
        var worst = soft.amax([2], keepdim: true);
        var explained = Give.AtLeast(Softness).AtMost(Softness / Comparable).mul(size).Times(100).Plus(worst, Miss);
        return soft.ge(explained.minimum(worst)).logical_and(soft.Above(0));
    }

    /// <summary>
    /// eps starts from a conflict's lightest row, so that the objective outweighs none of them. It rises, at most to the
    /// heaviest, while rows stay strained or multipliers are so large that their rounding would reach the control.
    /// </summary>
    private void RaiseReference(Tensor open, Tensor strained, Tensor relativeMultipliers)
    {
        var heavier = strained.logical_and(qp.Weight.gt(reference));
        var lightest = qp.Weight.Filled(heavier.logical_not(), double.PositiveInfinity).amin([2], keepdim: true);
        var heaviest = qp.Weight.mul(open).amax([2], keepdim: true);
        var overshoot = relativeMultipliers.amax([2], keepdim: true).Times(Softness);
        var calmer = reference.mul(overshoot.Filled(overshoot.Below(4), 0)).minimum(heaviest).nan_to_num(0, 0, 0);
        reference.copy_(where(calmer.gt(reference), calmer, reference.maximum(lightest.nan_to_num(0, 0, 0))));
    }
}
