using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>
/// Solves the KKT equations of a guessed active set and verifies the answer. A wrong guess is corrected by Lawson and
/// Hanson's active-set steps on the dual, which descend from any multipliers that are not negative.
/// </summary>
internal sealed class Polish
{
    /// <summary>For this long, all penalties with negative multipliers leave at once. That is quick, but could cycle.</summary>
    private const int BoldRounds = 24;

    private readonly QpBatch qp;
    private readonly Relaxation relaxation;
    private readonly Tensor freeSize;

    // The state is updated in place, so that each round can dispose of all that it creates.
    private readonly Tensor multipliers;
    private readonly Tensor working;
    private readonly Tensor lastStationary;
    private readonly Tensor hasStationary;
    private readonly Tensor done;

    private Polish(QpBatch qp, Tensor guess)
    {
        this.qp = qp;
        relaxation = new(qp);
        freeSize = qp.Cost.Length(qp.Free);
        multipliers = guess;
        working = guess.Above(0);
        lastStationary = working.clone();
        hasStationary = zeros_like(freeSize, ScalarType.Bool);
        done = zeros_like(freeSize, ScalarType.Bool);
    }

    /// <summary>The optimum, which samples are infeasible, and the rows that those leave violated.</summary>
    public static (KktPoint Point, Tensor Infeasible, Tensor Violated) Solve(QpBatch qp, Tensor guess)
    {
        var polish = new Polish(qp, guess);
        var lastRound = 50 + (12 * (qp.Rows + qp.Cost.Controls));
        for (var round = 0; ; round++)
        {
            using var scope = NewDisposeScope();
            var system = new KktSystem(qp, polish.working, polish.relaxation.Give);
            var (control, target) = system.Solve();
            var excess = qp.Excess(control);
            var size = qp.Cost.Length(control).Plus(polish.freeSize);
            if (polish.Advance(target, excess, size, round < BoldRounds) || round == lastRound)
            {
                // A sample that ran out of rounds is reported as unsolved, never as an optimum.
                var point = system.Differentiate(control.Filled(polish.done.logical_not(), double.NaN), target);
                var (infeasible, violated) = (polish.relaxation.Infeasible, polish.relaxation.Violated(excess, size));
                scope.MoveToOuter(point.Control, point.Multipliers, point.ByGradient, point.ByLimit, infeasible, violated);
                return (point, infeasible, violated);
            }
        }
    }

    /// <summary>Takes one step for each sample that is not yet verified, and says whether all are.</summary>
    private bool Advance(Tensor target, Tensor excess, Tensor size, bool bold)
    {
        done.logical_or_(size.isfinite().logical_not());
        var negative = target.Below(0).logical_and(done.logical_not());
        var stationary = negative.any(2, keepdim: true).logical_or(done).logical_not();
        var relaxed = relaxation.Update(working.logical_and(stationary), target, excess, size);
        var steady = stationary.logical_and(relaxed.logical_not());

        // Coming back to the same set means that the rows just tried were violated by rounding alone.
        var returned = working.eq(lastStationary).all(2, keepdim: true).logical_and(hasStationary);
        var entering = Entering(excess, size).logical_and(steady.logical_and(returned.logical_not()));
        done.logical_or_(steady.logical_and(entering.any(2, keepdim: true).logical_not()));
        if (done.all().item<bool>())
        {
            return true;
        }

        // Go toward the target until the first multiplier reaches zero, and drop its row.
        var reach = multipliers.div(multipliers.sub(target)).Filled(negative.logical_not(), 1);
        var step = reach.amin([2], keepdim: true);
        var leaving = negative.logical_and(reach.le(step));
        if (bold)
        {
            var early = negative.logical_and(relaxation.Give.Above(0)).logical_and(leaving.logical_not());
            leaving.logical_or_(early);
            hasStationary.logical_and_(early.any(2, keepdim: true).logical_not());
        }

        multipliers.copy_(multipliers.lerp(target, step).AtLeast(0).Filled(leaving, 0));
        lastStationary.copy_(where(steady, working, lastStationary));
        hasStationary.logical_or_(steady).logical_and_(relaxed.logical_not());
        working.logical_xor_(leaving.logical_or(entering));
        return false;
    }

    /// <summary>The most violated row outside the working set, and every violated penalty, since those cannot conflict.</summary>
    private Tensor Entering(Tensor excess, Tensor size)
    {
        var beyond = excess.Plus(size.Plus(qp.B.abs()), -QpBatch.Rounding).Filled(working, 0);
        var violated = beyond.Above(0);
        var worst = beyond.argmax(2, keepdim: true);
        return relaxation.Give.Above(0).scatter_(2, worst, violated.gather(2, worst)).logical_and(violated);
    }
}
