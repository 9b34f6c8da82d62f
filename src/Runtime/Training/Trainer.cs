using System.Diagnostics;
using SafeFbsde.Audits;
using SafeFbsde.Engines;
using SafeFbsde.Training;

namespace SafeFbsde;

/// <summary>
/// Trains a controller by the deep FBSDE method of Pereira, Wang, Exarchos and Theodorou (CoRL 2020), and audits every
/// trajectory that it runs. Call <see cref="Train"/>, or make one and call <see cref="Step"/> in a loop of your own.
/// </summary>
public sealed class Trainer : IDisposable
{
    /// <summary>A run has diverged when this many iterations in a row are mostly not finite.</summary>
    private const int Patience = 10;

    /// <summary>A trajectory's adjoint is clipped at this many times the usual one.</summary>
    private const double AdjointFactor = 10;

    private readonly TrainingOptions _options;
    private readonly EngineSession _session;
    private readonly Pass _pass;
    private readonly Tally _batch;
    private readonly double[] _gradient;

    /// <summary>Prepares a run at the system's present parameter values.</summary>
    /// <exception cref="ModelException">The model cannot be trained, as when its start is outside the safe set.</exception>
    /// <exception cref="ArgumentException">An option is out of range.</exception>
    public Trainer(SdeSystem system, TrainingOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(system);
        _options = options ??= new TrainingOptions();
        Plan = TrainingPlan.Resolve(system.Info, options);
        Problem = new Problem(system, system, constrained: !Plan.Unsafe);
        ModelCheck.Starts(Problem.Model, Problem.Constrained);
        _session = options.Engine.Open(Problem, new SessionOptions(Plan.Hidden, Require.Threads(options.Threads), options.Cluster, Trains: true));
        State = new TrainerState(Problem, Plan, _session.InitialWeights(Plan.Seed));
        _pass = new Pass { Weights = State.Weights, Scaling = State.Scaling, ValueCoefficients = State.ValueCoefficients };
        _batch = new Tally(State.Audit.Layout);
        _gradient = new double[State.Weights.Length];
    }

    /// <summary>The number of iterations done.</summary>
    public int Iteration => State.Iteration;

    /// <summary>The number of iterations in the whole run.</summary>
    public int Iterations => Plan.Iterations;

    internal TrainingPlan Plan { get; }

    internal Problem Problem { get; }

    internal TrainerState State { get; }

    internal Network.WeightLayout Layout => _session.Layout;

    /// <summary>Trains to the end, then tests the policy on fresh noise.</summary>
    /// <exception cref="ModelException">The model cannot be trained, as when its start is outside the safe set.</exception>
    /// <exception cref="TrainingDivergedException">Most trajectories stopped being finite.</exception>
    public static TrainingResult Train(
        SdeSystem system, TrainingOptions? options = null, IProgress<IterationReport>? progress = null, CancellationToken cancellation = default)
    {
        using var trainer = new Trainer(system, options);
        while (trainer.Iteration < trainer.Iterations)
        {
            trainer._options.Cluster.ThrowIfAnyCancelled(cancellation);
            IterationReport report = trainer.Step();
            progress?.Report(report);
        }

        return trainer.Finish(cancellation);
    }

    /// <summary>Runs one batch and updates the weights. On the fused engine it allocates nothing once warm.</summary>
    /// <exception cref="TrainingDivergedException">Most trajectories stopped being finite, several iterations in a row.</exception>
    public IterationReport Step()
    {
        if (Iteration >= Iterations)
        {
            throw new InvalidOperationException($"All {Iterations} iterations are done. Call Finish, or ask for more at the start.");
        }

        long started = Stopwatch.GetTimestamp();
        if (Iteration == 0)
        {
            RunBatch([]);
            Calibration.Apply(Problem, Plan, _session, _batch, State);
        }

        RunBatch(_gradient);
        State.History.RecordPaths(Iteration, _session, _batch, State.Audit);
        State.Audit.Merge(_batch);
        double value0 = State.ValueCoefficients[0];
        (double step, double momentum) = Trials.Pace(State, Plan);
        bool updated = Adam.Update(State, _gradient, step, momentum, State.Loss.WeightDecay);
        UpdateValue(Plan.Decay(Iteration));
        UpdateUsualAdjoint();
        State.Iteration++;

        IterationReport report = Report(value0, Stopwatch.GetElapsedTime(started));
        State.History.RecordCurve(report);
        State.FailedIterations = updated && _batch.Finite >= _batch[Total.NonFinite] ? 0 : State.FailedIterations + 1;
        Trials.Judge(State, report);

        // A second start that diverges only loses to the first.
        return State.FailedIterations < Patience || Trials.IsCareful(State)
            ? report
            : throw new TrainingDivergedException($"at iteration {Iteration}", new Audit(State.Audit)) { LastIteration = report };
    }

    /// <summary>Takes the policy as it stands after the last iteration, and tests it on fresh noise.</summary>
    /// <exception cref="TrainingDivergedException">Most test trajectories stopped being finite.</exception>
    public TrainingResult Finish(CancellationToken cancellation = default)
    {
        if (Iteration < Iterations)
        {
            throw new InvalidOperationException($"Only {Iteration} of {Iterations} iterations are done. Call Step until they all are.");
        }

        var policy = Policy.Trained(Problem, Layout, State);
        var options = new EvaluationOptions { Trajectories = _options.TestTrajectories, Seed = Plan.Seed, Cluster = _options.Cluster };
        TestPaths? paths = null;
        Audit test = Evaluator.Run(
            _session, policy.CreatePass(), _batch.Layout, options, done => paths ??= TestPaths.Trace(Problem, _session, done), cancellation);
        return 2 * test.NonFinite <= test.Trajectories
            ? new TrainingResult(Problem.Model.Clone(), _options.Engine.Name, Plan, State, policy, test, paths!)
            : throw new TrainingDivergedException("by the final test", test);
    }

    /// <summary>Stops the worker threads, and frees the engine's memory.</summary>
    public void Dispose() => _session.Dispose();

    private void RunBatch(Span<double> gradient)
    {
        (_pass.Scaling, _pass.Loss, _pass.Trajectories) = (State.Scaling, State.Loss, Plan.Batch);
        _pass.Noise = new Noise(Plan.Seed, NoiseUse.Training, Iteration);
        _pass.AdjointLimit = State.UsualAdjoint > 0 ? AdjointFactor * State.UsualAdjoint : double.PositiveInfinity;
        _session.Run(_pass, _batch, gradient);
    }

    /// <summary>
    /// A damped Newton step on the squared residual. Adam's steps are no longer than its rate, so under Adam V(x0, 0) would
    /// lag far behind a cost that falls by tens.
    /// </summary>
    private void UpdateValue(double decay)
    {
        Span<double> moments = _batch[_batch.Layout.ResidualMoments];
        double damping = Math.Max(0.5 * decay, Math.Min(0.5, 20.0 / Iterations)), shared = Math.Min(1, _batch.Finite / (4.0 * moments.Length));
        for (int i = 0; i < moments.Length && _batch.Finite > 0; i++)
        {
            State.ValueCoefficients[i] -= damping * (i == 0 ? 1 : shared) * moments[i] / _batch.Finite;
        }
    }

    private void UpdateUsualAdjoint()
    {
        if (_batch[Total.Adjoints] > 0)
        {
            double latest = Math.Exp(_batch[Total.LogAdjoint] / _batch[Total.Adjoints]);
            State.UsualAdjoint = State.UsualAdjoint > 0 ? Math.Sqrt(State.UsualAdjoint * latest) : latest;
        }
    }

    private IterationReport Report(double value0, TimeSpan elapsed) => new()
    {
        Iteration = Iteration,
        Iterations = Iterations,
        Loss = _batch[Total.Loss] / _batch.Finite,
        Cost = _batch.MeanCost,
        Value0 = value0,
        LimitViolations = (int)_batch[Total.LimitViolations],
        BarrierViolations = (int)_batch[Total.BarrierViolations],
        NonFinite = (int)_batch[Total.NonFinite],
        InfeasibleSteps = (long)_batch[Total.InfeasibleSteps],
        TotalLimitViolations = (long)State.Audit[Total.LimitViolations],
        Milliseconds = elapsed.TotalMilliseconds,
    };
}
