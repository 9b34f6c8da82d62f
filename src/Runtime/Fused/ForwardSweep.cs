using System.Numerics;
using System.Runtime.CompilerServices;
using SafeFbsde.Audits;
using SafeFbsde.Control;
using SafeFbsde.Engines;
using SafeFbsde.Network;
using SafeFbsde.Numerics;
using SafeFbsde.Plants;
using SafeFbsde.Qp;

namespace SafeFbsde.Fused;

/// <summary>
/// The paper's Algorithm 1 on one tile: the same noise drives the state forward and the value, by
/// V += -(running cost) dt + Vx' Sigma dw.
/// </summary>
internal sealed class ForwardSweep
{
    private readonly Problem _problem;
    private readonly Tile _tile;
    private readonly TileAudit _audit;
    private readonly INetworkForward _network;
    private readonly Frame _frame;
    private readonly Terms<Vector<float>> _model;
    private readonly PlantStep<Vector<float>> _plant;
    private readonly LaneQp _qp;
    private readonly Vector<float>[] _c, _d, _h, _slack, _input, _output, _cost = new Vector<float>[1];
    private readonly double[] _start;
    private readonly Nominal<Vector<float>> _nominal;

    public ForwardSweep(Problem problem, Frame frame, Tile tile, TileAudit audit, NetworkDescription description, INetworkForward network)
    {
        (_problem, _tile, _audit, _network) = (problem, tile, audit, network);
        (_frame, _model, _plant) = (frame, frame.CreateModel(), frame.CreatePlant());
        _qp = new LaneQp(problem.Qp);
        _h = new Vector<float>[problem.Info.Constraints.Count];
        _slack = new Vector<float>[problem.Info.Limits.Count];
        _start = new double[problem.States];
        (_input, _output) = (LaneTranspose.Buffer(description.Inputs + 1), LaneTranspose.Buffer(description.Outputs));
        _input[description.Inputs] = Vector<float>.One;
        _nominal = frame.CreateNominal(_model);

        // In unsafe mode the rows are evaluated only for the audit of h.
        _c = problem.Constrained ? _qp.Rows.C : new Vector<float>[problem.Info.Constraints.Sum(row => row.Controls.Count)];
        _d = problem.Constrained ? _qp.Rows.D : new Vector<float>[_h.Length];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(Pass pass, int first, int count, Tally tally, CancellationToken cancellation)
    {
        Start(pass, first, count, tally);
        Vector<float> runningCost = default, martingale = default;
        for (int step = 0; ; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            Vector<float> t = _plant.Time(step);
            Span<Vector<float>> x = _tile.State(step), vx = _tile.ValueGradient(step);
            Predict(step, t, x, vx);
            _model.Constraints(t, x, _c, _d, _h);
            _plant.Terms.Limits(t, x, _slack);
            _audit.SeeState(step, _slack, _h);
            if (step == _problem.Steps)
            {
                _plant.Terms.Terminal(t, x, _tile.TerminalCost, _tile.TerminalGradient);
                break;
            }

            Span<Vector<float>> u = _tile.Control(step), shock = _tile.Shock(step), next = _tile.State(step + 1);
            _qp.Solve(_tile.Alive, u, _audit);
            _tile.Alive = Vector.AndNot(_tile.Alive, _qp.BadInput);
            _tile.Qp.Record(step, _qp, _tile.Alive);
            if (!_tile.Qp.Rows(step).IsEmpty)
            {
                _qp.Q.AsSpan().CopyLanesTo(_tile.LinearTerm(step));
            }

            _problem.PlantLimits?.HoldLimits(u);
            _audit.SeeControl(u, _qp);

            _plant.Advance(step, x, u, _tile.Increment(step), next, shock, _cost);
            runningCost += _cost[0];
            for (int i = 0; i < vx.Length; i++)
            {
                martingale += vx[i] * shock[i];
            }

            RetireNonFinite(x, next);
            for (int part = 1; part < _problem.Scheme.Parts; part++)
            {
                _audit.SeeLimits(_plant.SlackWithin(step, part));
            }
        }

        _tile.Cost = runningCost + _tile.TerminalCost[0];
        _tile.Residual = InitialValue(pass) - _tile.Cost + martingale;
        _tile.Alive &= _tile.Residual.IsFinite();
        _tile.BrokeLimit = _audit.BrokeLimit();
    }

    private void Start(Pass pass, int first, int count, Tally tally)
    {
        (_tile.Alive, _tile.LastStep, _tile.LargestAdjoint) = (Lanes.First(count), default, default);
        _problem.Start.Sample(pass.Noise, first, _tile.State(0), _frame.Origin(0));
        pass.Noise.Increments(first, (float)Math.Sqrt(_problem.Scheme.PartSize), _tile.Increments);
        _network.Start();
        _qp.Reset();
        _audit.Start(first, count, tally);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Predict(int step, Vector<float> t, ReadOnlySpan<Vector<float>> x, Span<Vector<float>> vx)
    {
        _nominal.Observe(step, x, _input);
        LaneTranspose.ToRows(_input, _network.Input(step));
        LaneTranspose.ToLanes(_network.Step(step), _output);
        _nominal.Propose(step, t, x, _output, vx, _qp.Q);
    }

    /// <summary>A lane that overflows keeps its last finite state, so that no NaN reaches the network's tape.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RetireNonFinite(ReadOnlySpan<Vector<float>> x, Span<Vector<float>> next)
    {
        Vector<int> alive = _tile.Alive;
        foreach (Vector<float> value in next)
        {
            alive &= value.IsBelow(Pass.Overflow);
        }

        (_tile.Alive, _tile.LastStep) = (alive, _tile.LastStep - alive);
        for (int i = 0; i < next.Length && (~alive).Any(); i++)
        {
            next[i] = Vector.ConditionalSelect(alive, next[i], x[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<float> InitialValue(Pass pass)
    {
        Vector<float> value = default;
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            _tile.State(0).CopyLaneTo(lane, _start);
            Dense.AddScaled(1, _frame.Origin(0), _start);
            value.Lane(lane) = (float)_problem.Value.At(pass.ValueCoefficients, _start);
        }

        return value;
    }
}
