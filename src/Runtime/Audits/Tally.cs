using System.Runtime.CompilerServices;

namespace SafeFbsde.Audits;

/// <summary>
/// What happened in any number of trajectories, in constant memory. It is a flat run of doubles, so that it can be
/// merged and sent to another process as it is.
/// </summary>
internal readonly struct Tally(TallyLayout layout, double[] storage, int offset)
{
    public Tally(TallyLayout layout)
        : this(layout, new double[layout.Length], 0) => Clear();

    public TallyLayout Layout => layout;

    public Span<double> Values => storage.AsSpan(offset, layout.Length);

    public double Finite => this[Total.Trajectories] - this[Total.NonFinite];

    /// <summary>Over the trajectories that stayed finite.</summary>
    public double MeanCost => this[Total.Cost] / Finite;

    /// <summary>The least slack of any limit; or without limits, the least h; or without rows, minus the greatest cost.</summary>
    public double WorstScore => Values[layout.WorstScore];

    public int WorstNumber => (int)Values[layout.WorstNumber];

    public ref double this[Total total] => ref storage[offset + (int)total];

    public Span<double> this[Range part] => Values[part];

    public void Clear()
    {
        this[layout.Sums].Clear();
        this[layout.Minima].Fill(double.PositiveInfinity);
        (Values[layout.WorstScore], Values[layout.WorstNumber]) = (double.PositiveInfinity, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(in Outcome outcome)
    {
        Span<double> violations = this[layout.Violations], closest = this[layout.Closest];
        double leastSlack = double.PositiveInfinity;
        for (int i = 0; i < closest.Length; i++)
        {
            // A limit that cannot be evaluated is not met.
            double slack = outcome.Closest[i];
            violations[i] += slack >= 0 ? 0 : 1;
            closest[i] = double.MinNumber(closest[i], slack);
            leastSlack = Math.Min(leastSlack, slack);
        }

        bool hasRows = layout.Problem.Info.Constraints.Count > 0;
        this[Total.Trajectories]++;
        this[Total.NonFinite] += outcome.IsFinite ? 0 : 1;
        this[Total.LimitViolations] += outcome.IsFinite && leastSlack >= 0 ? 0 : 1;
        this[Total.BarrierViolations] += !hasRows || (outcome.IsFinite && outcome.LowestBarrier >= 0) ? 0 : 1;
        this[Total.ConstrainedSteps] += outcome.ConstrainedSteps;
        this[Total.InfeasibleSteps] += outcome.InfeasibleSteps;
        Values[layout.NegatedLargestControl] = double.MinNumber(Values[layout.NegatedLargestControl], -outcome.LargestControl);

        double score = closest.Length > 0 ? leastSlack : hasRows ? outcome.LowestBarrier : -outcome.Cost;
        NoteWorst(outcome.IsFinite && !double.IsNaN(score) ? score : double.MinValue, outcome.Number);
        if (outcome.IsFinite)
        {
            AddFinite(outcome);
        }
    }

    /// <summary>Counts one infeasible step for a row, or for control j's limits as constraint (rows + j).</summary>
    public void AddConflict(int constraint, double time, int steps = 1)
    {
        this[layout.ConflictSteps][constraint] += steps;
        ref double first = ref this[layout.FirstConflict][constraint], last = ref this[layout.NegatedLastConflict][constraint];
        (first, last) = (Math.Min(first, time), Math.Min(last, -time));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Merge(Tally other)
    {
        Span<double> mine = Values, theirs = other.Values;
        int sums = layout.Sums.End.Value;
        for (int i = 0; i < sums; i++)
        {
            mine[i] += theirs[i];
        }

        for (int i = sums; i < layout.WorstScore; i++)
        {
            mine[i] = double.MinNative(mine[i], theirs[i]);
        }

        NoteWorst(other.WorstScore, other.WorstNumber);
    }

    private void NoteWorst(double score, int number)
    {
        if (score < WorstScore)
        {
            (Values[layout.WorstScore], Values[layout.WorstNumber]) = (score, number);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddFinite(in Outcome outcome)
    {
        this[Total.Cost] += outcome.Cost;
        this[Total.CostSquares] += outcome.Cost * outcome.Cost;
        this[Total.Loss] += outcome.Loss;
        if (outcome.LargestAdjoint > 0)
        {
            this[Total.Adjoints]++;
            this[Total.LogAdjoint] += Math.Log(outcome.LargestAdjoint);
        }

        Span<double> sums = this[layout.FinalSums], squares = this[layout.FinalSquares], moments = this[layout.ResidualMoments];
        for (int i = 0; i < sums.Length; i++)
        {
            double moved = outcome.FinalState[i] - layout.Problem.Start.Mean[i];
            sums[i] += moved;
            squares[i] += moved * moved;
        }

        for (int i = 0; i < moments.Length; i++)
        {
            moments[i] += outcome.Residual * layout.Problem.Value.Term(i, outcome.Start);
        }
    }
}
