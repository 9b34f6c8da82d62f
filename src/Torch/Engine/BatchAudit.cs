using SafeFbsde.Audits;
using SafeFbsde.Engines;

namespace SafeFbsde.Torch;

/// <summary>Watches a batch's trajectories on the host, keeps their paths, and adds each one's outcome to a tally.</summary>
/// <param name="problem">What is run.</param>
/// <param name="first">The number of the first trajectory.</param>
/// <param name="count">The number of trajectories.</param>
/// <param name="starts">Their initial states.</param>
/// <param name="tally">Gets the conflicts as they happen, and the outcomes at the end.</param>
internal sealed class BatchAudit(Problem problem, int first, int count, double[] starts, Tally tally)
{
    private readonly List<double[]> states = [starts], controls = [];
    private readonly List<QpLayerStatus[]> statuses = [];
    private readonly Watched[] samples = [.. Enumerable.Range(0, count).Select(_ => new Watched(problem.Info.Limits.Count))];
    private readonly ConflictFinder conflicts = new(problem.Qp);

    public int Count => count;

    /// <summary>The slacks, [batch, limits], after each part of each step but its last.</summary>
    public List<double[]> SlacksWithin { get; } = [];

    public bool AllAlive { get; private set; } = true;

    public bool Holds(int trajectory) => trajectory >= first && trajectory - first < count;

    public bool IsAlive(int sample) => samples[sample].IsAlive;

    /// <summary>Whether the filter changed any control at the step.</summary>
    public bool Filtered(int step) => Array.Exists(statuses[step], status => status != QpLayerStatus.Free);

    /// <summary>Whether the step was infeasible, in a trajectory that broke a limit at any time.</summary>
    public bool LostConflict(int step, int sample) =>
        statuses[step][sample] == QpLayerStatus.Infeasible && !Array.TrueForAll(samples[sample].Closest, slack => slack >= 0);

    public double[] InitialValues(double[] coefficients) =>
        [.. Enumerable.Range(0, count).Select(sample => problem.Value.At(coefficients, Of(starts, sample)))];

    /// <summary>Takes a step's answers. <paramref name="readQps"/> gives q, C and d, and is called only if some are infeasible.</summary>
    public void SeeControl(int step, double[] u, QpLayerStatus[] status, Func<(double[] Q, double[] C, double[] D)> readQps)
    {
        controls.Add(u);
        statuses.Add(status);
        (double[] Q, double[] C, double[] D)? qps = null;
        for (var i = 0; i < count; i++)
        {
            var sample = samples[i];
            if (!Survives(sample, status[i] != QpLayerStatus.BadInput))
            {
                continue;
            }

            foreach (var control in Of(u, i))
            {
                sample.LargestControl = Math.Max(sample.LargestControl, Math.Abs(control));
            }

            var constrained = status[i] == QpLayerStatus.Constrained;
            if (status[i] == QpLayerStatus.Infeasible)
            {
                var (q, c, d) = qps ??= readQps();
                constrained = conflicts.Record(Of(q, i), Of(c, i), Of(d, i), step * problem.StepSize, tally);
                sample.InfeasibleSteps++;
            }

            sample.ConstrainedSteps += constrained ? 1 : 0;
        }
    }

    /// <summary>Retires the trajectories that overflow, and says whether all are still alive.</summary>
    public bool SeeNextState(int step, double[] next)
    {
        states.Add(next);
        for (var i = 0; i < count; i++)
        {
            var finite = true;
            foreach (var value in Of(next, i))
            {
                finite &= Math.Abs(value) < Pass.Overflow;
            }

            samples[i].LastStep = Survives(samples[i], finite) ? step + 1 : samples[i].LastStep;
        }

        return AllAlive;
    }

    public void SeeResidual(double[] residual)
    {
        for (var i = 0; i < count; i++)
        {
            Survives(samples[i], double.IsFinite(residual[i]));
        }
    }

    /// <summary>Takes the slacks and barriers of all steps, [steps + 1, batch, width]. NaN counts as broken.</summary>
    public void SeeLimits(double[] slack, double[] h)
    {
        var (limits, rows) = (problem.Info.Limits.Count, problem.Info.Constraints.Count);
        for (var i = 0; i < count; i++)
        {
            var sample = samples[i];
            foreach (var within in SlacksWithin.Take(sample.LastStep * (problem.Scheme.Parts - 1)))
            {
                for (var limit = 0; limit < limits; limit++)
                {
                    sample.Closest[limit] = Math.Min(sample.Closest[limit], within[(i * limits) + limit]);
                }
            }

            for (var step = 0; step <= sample.LastStep; step++)
            {
                var at = (step * count) + i;
                for (var limit = 0; limit < limits; limit++)
                {
                    sample.Closest[limit] = Math.Min(sample.Closest[limit], slack[(at * limits) + limit]);
                }

                foreach (var barrier in h.AsSpan(at * rows, rows))
                {
                    sample.LowestBarrier = Math.Min(sample.LowestBarrier, double.IsNaN(barrier) ? double.NegativeInfinity : barrier);
                }
            }
        }
    }

    public void Report(Ending end, double[]? largestAdjoints)
    {
        for (var i = 0; i < count; i++)
        {
            var sample = samples[i];
            tally.Add(new Outcome
            {
                Number = first + i,
                IsFinite = sample.IsAlive,
                Start = Of(starts, i),
                FinalState = Of(states[^1], i),
                Closest = sample.Closest,
                LowestBarrier = sample.LowestBarrier,
                LargestControl = sample.LargestControl,
                ConstrainedSteps = sample.ConstrainedSteps,
                InfeasibleSteps = sample.InfeasibleSteps,
                Cost = end.Cost[i],
                Residual = end.Residual[i],
                Loss = end.Weights.Of(end.Cost[i], end.Residual[i], end.Phi[i], Of(end.Gradient, i), Of(end.ValueGradient, i)),
                LargestAdjoint = largestAdjoints?[i] ?? 0,
            });
        }
    }

    public void Trace(int trajectory, Trajectory target)
    {
        var (sample, last) = (trajectory - first, samples[trajectory - first].LastStep);
        for (var step = 0; step <= problem.Steps; step++)
        {
            Copy(Of(states[step], sample), step <= last, target.State(step));
            if (step < problem.Steps)
            {
                Copy(Of(controls[step], sample), step < last, target.Control(step));
            }
        }
    }

    private static void Copy(ReadOnlySpan<double> source, bool finite, Span<double> target)
    {
        for (var i = 0; i < target.Length; i++)
        {
            target[i] = finite ? source[i] : double.NaN;
        }
    }

    private bool Survives(Watched sample, bool fine)
    {
        AllAlive &= fine;
        return sample.IsAlive &= fine;
    }

    /// <summary>One sample's part of an array that has an equal part for each.</summary>
    private ReadOnlySpan<double> Of(double[] batch, int sample) => batch.AsSpan(batch.Length / count * sample, batch.Length / count);

    private sealed class Watched(int limits)
    {
        public bool IsAlive { get; set; } = true;

        /// <summary>The last step at which the state was finite.</summary>
        public int LastStep { get; set; }

        public double[] Closest { get; } = [.. Enumerable.Repeat(double.PositiveInfinity, limits)];

        public double LowestBarrier { get; set; } = double.PositiveInfinity;

        public double LargestControl { get; set; }

        public int ConstrainedSteps { get; set; }

        public int InfeasibleSteps { get; set; }
    }
}
