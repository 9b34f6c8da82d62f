using System.Numerics;
using System.Runtime.CompilerServices;
using SafeFbsde.Audits;
using SafeFbsde.Engines;
using SafeFbsde.Numerics;
using SafeFbsde.Qp;

namespace SafeFbsde.Fused;

/// <summary>Watches a tile's trajectories step by step, and adds each one's outcome to a tally.</summary>
internal sealed class TileAudit(Problem problem, Frame frame, Tile tile) : IConflictLog
{
    private readonly Vector<float>[] _closest = new Vector<float>[problem.Info.Limits.Count];
    private readonly double[] _laneClosest = new double[problem.Info.Limits.Count];
    private readonly double[] _start = new double[problem.States], _final = new double[problem.States];
    private readonly double[] _vx = new double[problem.States], _gradient = new double[problem.States];
    private readonly bool[] _tookPart = new bool[problem.Qp.Rows];
    private Vector<float> _lowestBarrier, _largestControl;
    private Vector<int> _constrainedSteps, _infeasibleSteps;
    private Tally _tally;
    private int _first, _count, _step;

    private static Vector<float> Infinity => new(float.PositiveInfinity);

    public void Start(int first, int count, Tally tally)
    {
        (_first, _count, _tally) = (first, count, tally);
        (_lowestBarrier, _largestControl, _constrainedSteps, _infeasibleSteps) = (Infinity, default, default, default);
        _closest.AsSpan().Fill(Infinity);
    }

    /// <summary>A retired lane repeats its last state, but at later times, so it is masked. NaN is kept: it counts as broken.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SeeState(int step, ReadOnlySpan<Vector<float>> slack, ReadOnlySpan<Vector<float>> h)
    {
        _step = step;
        Vector<int> alive = tile.Alive;
        SeeLimits(slack);
        Vector<int> allSafe = Vector<int>.AllBitsSet;
        Vector<float> lowest = Infinity;
        foreach (Vector<float> barrier in h)
        {
            allSafe &= Vector.GreaterThanOrEqual(barrier, Vector<float>.Zero);
            lowest = Vector.MinNative(lowest, barrier);
        }

        lowest = Vector.ConditionalSelect(allSafe | Vector.LessThan(lowest, Vector<float>.Zero), lowest, -Infinity);
        _lowestBarrier = Vector.MinNative(_lowestBarrier, Vector.ConditionalSelect(alive, lowest, Infinity));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SeeLimits(ReadOnlySpan<Vector<float>> slack)
    {
        Span<Vector<float>> closest = _closest;
        for (int i = 0; i < closest.Length; i++)
        {
            closest[i] = Vector.Min(closest[i], Vector.ConditionalSelect(tile.Alive, slack[i], Infinity));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SeeControl(ReadOnlySpan<Vector<float>> u, LaneQp qp)
    {
        foreach (Vector<float> control in u)
        {
            _largestControl = Vector.MaxNative(_largestControl, Vector.Abs(control).Where(tile.Alive));
        }

        _constrainedSteps -= qp.Constrained & tile.Alive;
        _infeasibleSteps -= qp.Infeasible & tile.Alive;
    }

    /// <summary>The lanes in which some limit has been broken so far.</summary>
    public Vector<int> BrokeLimit()
    {
        Vector<int> inside = Vector<int>.AllBitsSet;
        foreach (Vector<float> slack in _closest)
        {
            inside &= Vector.GreaterThanOrEqual(slack, Vector<float>.Zero);
        }

        return ~inside;
    }

    public void Record(QpSolver solver)
    {
        QpStructure qp = problem.Qp;
        solver.FindConflict(_tookPart);
        for (int row = 0; row < _tookPart.Length; row++)
        {
            if (_tookPart[row])
            {
                _tally.AddConflict(row < qp.ModelRows ? row : qp.ModelRows + qp.Columns[qp.RowStart[row]], _step * problem.StepSize);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Report(LossWeights loss)
    {
        for (int lane = 0; lane < _count; lane++)
        {
            _closest.AsSpan().CopyLaneTo(lane, _laneClosest);
            tile.State(0).CopyLaneTo(lane, _start);
            tile.State(problem.Steps).CopyLaneTo(lane, _final);
            Dense.AddScaled(1, frame.Origin(0), _start);
            Dense.AddScaled(1, frame.Origin(problem.Steps), _final);
            tile.ValueGradient(problem.Steps).CopyLaneTo(lane, _vx);
            tile.TerminalGradient.AsSpan().CopyLaneTo(lane, _gradient);
            _tally.Add(new Outcome
            {
                Number = _first + lane,
                IsFinite = tile.Alive[lane] != 0,
                Start = _start,
                FinalState = _final,
                Closest = _laneClosest,
                LowestBarrier = _lowestBarrier[lane],
                LargestControl = _largestControl[lane],
                ConstrainedSteps = _constrainedSteps[lane],
                InfeasibleSteps = _infeasibleSteps[lane],
                Cost = tile.Cost[lane],
                Residual = tile.Residual[lane],
                Loss = loss.Of(tile.Cost[lane], tile.Residual[lane], tile.TerminalCost[0][lane], _gradient, _vx),
                LargestAdjoint = tile.LargestAdjoint[lane],
            });
        }
    }
}
