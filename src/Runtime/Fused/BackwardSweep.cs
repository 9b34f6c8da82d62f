using System.Numerics;
using System.Runtime.CompilerServices;
using SafeFbsde.Engines;
using SafeFbsde.Network;
using SafeFbsde.Qp;

namespace SafeFbsde.Fused;

/// <summary>The adjoint of <see cref="ForwardSweep"/>: adds one tile's gradient. <c>yBar</c> is the loss's derivative by y.</summary>
internal sealed class BackwardSweep(Problem problem, Tile tile, LstmBackward network)
{
    private readonly Terms<Vector<float>> _model = problem.Model.CreateVectorTerms(), _plant = problem.Plant.CreateVectorTerms();
    private readonly LaneQpAdjoint _qp = new(problem.Qp);
    private readonly Vector<float>[] _xBar = Allocate(problem.States), _nextBar = Allocate(problem.States);
    private readonly Vector<float>[] _vxBar = Allocate(problem.States), _shockBar = Allocate(problem.States);
    private readonly Vector<float>[] _gradientBar = Allocate(problem.States), _uBar = Allocate(problem.Controls);
    private readonly Vector<float>[] _costBar = Allocate(1), _phiBar = Allocate(1), _h = Allocate(problem.Qp.ModelRows);
    private readonly Vector<float>[] _outputBar = LaneTranspose.Buffer(problem.States), _inputBar = LaneTranspose.Buffer(problem.States);
    private Vector<float> _martingaleBar;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(Pass pass, Matrix gradient)
    {
        network.Start();
        ThroughLoss(pass.Loss);
        for (int step = problem.Steps; ; step--)
        {
            tile.Prefetch(Math.Max(step - 1, 0));
            ThroughNetwork(pass.Scaling, step, gradient);
            if (step == 0)
            {
                return;
            }

            CarryBack((float)pass.AdjointLimit);
            ThroughStep(step - 1);
        }
    }

    private static Vector<float>[] Allocate(int count) => new Vector<float>[count];

    /// <summary>L = a (V_N - phi)² + b |Vx_N - grad phi|² + c phi² + d |grad phi|² + e cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ThroughLoss(LossWeights loss)
    {
        _martingaleBar = (float)(2 * loss.A) * tile.Residual;
        _costBar[0] = new Vector<float>((float)loss.E) - _martingaleBar;
        _phiBar[0] = _costBar[0] + ((float)(2 * loss.C) * tile.TerminalCost[0]);
        Span<Vector<float>> vx = tile.ValueGradient(problem.Steps);
        for (int i = 0; i < vx.Length; i++)
        {
            _vxBar[i] = (float)(2 * loss.B) * (vx[i] - tile.TerminalGradient[i]);
            _gradientBar[i] = ((float)(2 * loss.D) * tile.TerminalGradient[i]) - _vxBar[i];
            _xBar[i] = default;
        }

        _plant.TerminalAdjoint(Time(problem.Steps), tile.State(problem.Steps), _phiBar, _gradientBar, _xBar);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ThroughNetwork(Scaling scaling, int step, Matrix gradient)
    {
        // The weights are reached only through here, so this keeps a lane that is not finite away from them.
        (_, float[] inputScale, float[] outputScale) = scaling;
        (Vector<float>[] vxBar, Vector<float>[] xBar, Vector<float>[] outputBar, Vector<float>[] inputBar) = (_vxBar, _xBar, _outputBar, _inputBar);
        Vector<int> alive = tile.Alive;
        for (int i = 0; i < vxBar.Length; i++)
        {
            Vector<float> bar = vxBar[i] * outputScale[i];
            outputBar[i] = bar.Where(alive & bar.IsBelow(Pass.Overflow * Pass.Overflow));
        }

        LaneTranspose.ToRows(outputBar, network.OutputBar(step));
        LaneTranspose.ToLanes(network.Step(step, gradient), inputBar);
        for (int i = 0; i < xBar.Length; i++)
        {
            xBar[i] += inputBar[i] * inputScale[i];
        }
    }

    /// <summary>Makes this step's state adjoint the next one of the step before, no longer than the limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CarryBack(float limit)
    {
        Vector<float> squares = default;
        foreach (Vector<float> bar in _xBar)
        {
            squares += bar * bar;
        }

        Vector<int> finite = squares.IsFinite() & tile.Alive;
        Vector<float> length = Vector.SquareRoot(squares).Where(finite), most = new(limit);
        Vector<float> scale = Vector.ConditionalSelect(Vector.GreaterThan(length, most), most / length, Vector<float>.One);
        tile.LargestAdjoint = Vector.MaxNative(tile.LargestAdjoint, length * scale);
        for (int i = 0; i < _xBar.Length; i++)
        {
            _nextBar[i] = (_xBar[i] * scale).Where(finite);
            _xBar[i] = default;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ThroughStep(int step)
    {
        Vector<float> t = Time(step), dt = new((float)problem.StepSize);
        Span<Vector<float>> x = tile.State(step), vx = tile.ValueGradient(step), u = tile.Control(step), shock = tile.Shock(step);
        Vector<int> trusted = ~(tile.Qp.Infeasible(step) & tile.BrokeLimit);
        for (int i = 0; i < vx.Length; i++)
        {
            _nextBar[i] = _nextBar[i].Where(trusted);
            _shockBar[i] = _martingaleBar * vx[i];
            _vxBar[i] = _martingaleBar * shock[i];
        }

        for (int j = 0; j < _uBar.Length; j++)
        {
            _uBar[j] = default;
        }

        _plant.AdvanceAdjoint(t, dt, x, u, tile.Increment(step), _nextBar, _shockBar, _costBar, _xBar, _uBar);

        // Evaluating C again is cheaper than keeping it on the tape.
        ReadOnlySpan<int> activeRows = tile.Qp.Rows(step);
        bool constrained = !activeRows.IsEmpty && activeRows[0] < problem.Qp.ModelRows;
        if (constrained)
        {
            _model.Constraints(t, x, _qp.Rows.C, _qp.Rows.D, _h);
        }

        _qp.Differentiate(tile.Qp, step, u, _uBar);
        if (constrained)
        {
            _model.ConstraintsAdjoint(t, x, _qp.IsActive, _qp.CBar, _qp.DBar, _xBar);
        }

        _model.LinearTermAdjoint(t, x, vx, _qp.QBar, _xBar, _vxBar);
    }

    private Vector<float> Time(int step) => new((float)(step * problem.StepSize));
}
