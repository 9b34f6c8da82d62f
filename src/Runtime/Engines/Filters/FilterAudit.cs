using System.Numerics;
using System.Runtime.CompilerServices;
using SafeFbsde.Audits;
using SafeFbsde.Engines;
using SafeFbsde.LookAhead;
using SafeFbsde.Plants;
using Floats = System.Numerics.Vector<float>;

namespace SafeFbsde.Fused;

/// <summary>Nominal controls from something other than a policy, for one trajectory a lane. States come in their frame.</summary>
internal interface IProposer
{
    void Start(int first, int count);

    void Propose(int step, Floats t, ReadOnlySpan<Floats> x, Span<Floats> u);
}

/// <summary>Audits a filter behind any source of controls. The result does not depend on the threads.</summary>
/// <param name="frame">The problem, and what its states are measured from.</param>
/// <param name="backup">What to look along, or null for the model's own rows.</param>
/// <param name="createProposer">Makes one thread's source of controls.</param>
internal sealed class FilterAudit(StateFrame frame, Backup? backup, Func<IProposer> createProposer)
{
    /// <summary>The trajectories that one job takes, and the jobs between two reports of progress.</summary>
    private const int JobSize = 32, JobsAChunk = 128;

    /// <summary>
    /// Whether a trajectory ends when it first breaks a limit, since what a filter does from outside is another question.
    /// </summary>
    public bool EndsAtBreak { get; init; }

    /// <summary>A factor on the plant's noise, of which the filter knows nothing.</summary>
    public double NoiseGain { get; init; } = 1;

    /// <summary>If set, it gets some of the states inside the limits that the trajectories pass through.</summary>
    public StatePool? Visited { get; init; }

    public static Audit Hostile(
        Problem problem, Backup? backup, EvaluationOptions options, Action<int>? progress, CancellationToken cancellation)
    {
        var box = ControlBox.Of(problem);
        (var frame, var noise) = (StateFrame.Still(problem, box), new Noise(options.Seed, NoiseUse.Hostile, 0));
        return new FilterAudit(frame, backup, () => new HostileControls(frame, box, options.Seed)) { EndsAtBreak = true }
            .Run(noise, options.Trajectories, Require.Threads(options.Threads), progress, cancellation);
    }

    public Audit Run(Noise noise, int trajectories, int threads, Action<int>? progress, CancellationToken cancellation)
    {
        var total = new Tally(new TallyLayout(frame.Problem));
        var workers = new Worker?[Math.Min(threads, JobsAChunk)];
        var results = new (Tally Tally, StatePool? Visited)[JobsAChunk];
        long done = 0;
        using var pool = new WorkerPool((worker, job) =>
        {
            results[job] = (new Tally(total.Layout), Visited is null ? null : new StatePool(frame.Problem));
            for (long first = done + (job * JobSize), end = Math.Min(first + JobSize, trajectories); first < end; first += Lanes.Count)
            {
                (workers[worker] ??= new Worker(frame, backup, createProposer(), EndsAtBreak, NoiseGain))
                    .Run(
                        noise, (int)first, (int)Math.Min(Lanes.Count, end - first), results[job].Tally, results[job].Visited, cancellation);
            }
        });
        for (; done < trajectories; done += JobSize * JobsAChunk)
        {
            int jobs = (int)Math.Min(JobsAChunk, ((trajectories - done - 1) / JobSize) + 1);
            pool.Run(workers.Length, 0, jobs);
            foreach ((Tally tally, StatePool? visited) in results.AsSpan(0, jobs))
            {
                total.Merge(tally);
                Visited?.AddAll(visited!);
            }

            progress?.Invoke((int)Math.Min(trajectories, done + (JobSize * JobsAChunk)));
        }

        return new Audit(total) { LooksAhead = backup is not null, EndsAtBreak = EndsAtBreak };
    }

    private sealed class Worker
    {
        /// <summary>About how many states of each trajectory are kept.</summary>
        private const int Visits = 24;

        private readonly Problem _problem;
        private readonly StateFrame _frame;
        private readonly IProposer _proposer;
        private readonly bool _endsAtBreak;
        private readonly float _deviation;
        private readonly LaneAudit _audit;
        private readonly LaneFilter _filter;
        private readonly PlantStep<Floats> _plant;
        private readonly Floats[] _start, _x, _next, _shock, _nominal, _u, _dw, _slack, _stepCost = new Floats[1];
        private readonly double[] _laneStart, _laneEnd;
        private Vector<int> _finite, _live;
        private Floats _cost;

        public Worker(StateFrame frame, Backup? backup, IProposer proposer, bool endsAtBreak, double noiseGain)
        {
            _deviation = (float)(noiseGain * Math.Sqrt(frame.Problem.Scheme.PartSize));
            (_problem, _frame, _proposer, _endsAtBreak, _audit) =
                (frame.Problem, frame, proposer, endsAtBreak, new LaneAudit(frame.Problem));
            (_filter, _plant, int n) = (frame.CreateFilter(backup, _audit, 0), frame.CreatePlant(), _problem.States);
            (_start, _x, _next, _shock, _laneStart, _laneEnd) =
                (new Floats[n], new Floats[n], new Floats[n], new Floats[n], new double[n], new double[n]);
            (_nominal, _u) = (new Floats[_problem.Controls], new Floats[_problem.Controls]);
            (_dw, _slack) = (new Floats[_problem.Steps * _problem.IncrementsAStep], new Floats[_problem.Info.Limits.Count]);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run(Noise noise, int first, int count, Tally tally, StatePool? visited, CancellationToken cancellation)
        {
            _problem.Start.Sample(noise, first, _start, _frame.Origin(0));
            _start.CopyTo(_x, 0);
            noise.Increments(first, _deviation, _dw);
            (_finite, _live, _cost) = (Lanes.First(count), Lanes.First(count), default);
            _proposer.Start(first, count);
            _filter.Qp.Reset();
            _audit.Start(first, count, tally);
            SeeState(0);
            for (int step = 0; step < _problem.Steps && _live.Any(); step++)
            {
                cancellation.ThrowIfCancellationRequested();
                if ((step + (first / Lanes.Count)) % Math.Max(1, _problem.Steps / Visits) == 0)
                {
                    visited?.Add(_x, new Vector<int>(step), _live);
                }

                Step(step);
                SeeState(step + 1);
            }

            _plant.Terms.Terminal(_plant.Time(_problem.Steps), _x, _stepCost, _next);
            Report(count, _cost + _stepCost[0]);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Step(int step)
        {
            _proposer.Propose(step, _plant.Time(step), _x, _nominal);
            _problem.Qp.AimAt<Floats>(_nominal, _filter.Q);
            (_audit.Step, _filter.Next) = (step, (step, _live));
            _filter.Apply(_plant.Time(step), _x, _u);
            _problem.PlantLimits?.HoldLimits<Floats>(_u);
            _audit.SeeControl(_u, _filter.Constrained, _filter.Infeasible, _live);
            _plant.Advance(step, _x, _u, _dw.AsSpan(step * _problem.IncrementsAStep, _problem.IncrementsAStep), _next, _shock, _stepCost);
            Vector<int> isFinite = ~_filter.Qp.BadInput;
            foreach (Floats value in _next)
            {
                isFinite &= value.IsBelow(Pass.Overflow);
            }

            (_finite, _live) = (_finite & (isFinite | ~_live), _live & isFinite);
            _cost += _stepCost[0].Where(_live);
            Numerics.Mask<Floats>.Of(_live).Copy(_next, _x);
            for (int part = 1; part < _problem.Scheme.Parts; part++)
            {
                _audit.SeeLimits(_plant.SlackWithin(step, part), _live);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void SeeState(int step)
        {
            _plant.Terms.Limits(_plant.Time(step), _x, _slack);
            _filter.FindBarriers(_plant.Time(step), _x);
            _audit.SeeState(_slack, _filter.Barriers, _live);
            _live &= _endsAtBreak ? ~_audit.BrokeLimit(enforcedOnly: true) : _live;
        }

        private void Report(int count, Floats cost)
        {
            for (int lane = 0; lane < count; lane++)
            {
                _start.AsSpan().CopyLaneTo(lane, _laneStart);
                _x.AsSpan().CopyLaneTo(lane, _laneEnd);
                Numerics.Dense.AddScaled(1, _frame.Origin(0), _laneStart);
                Numerics.Dense.AddScaled(1, _frame.Origin(0), _laneEnd);
                bool isFinite = _finite[lane] != 0 && (_endsAtBreak || float.IsFinite(cost[lane]));
                _audit.Report(lane, new Outcome
                {
                    IsFinite = isFinite,
                    Start = _laneStart,
                    FinalState = _laneEnd,
                    Cost = cost[lane],
                    Residual = 0,
                    Loss = 0,
                    LargestAdjoint = 0,
                });
            }
        }
    }
}
