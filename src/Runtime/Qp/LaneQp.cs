using System.Numerics;
using System.Runtime.CompilerServices;

namespace SafeFbsde.Qp;

/// <summary>
/// Solves one QP a lane. It guesses the last step's active rows, solves for them across all lanes at once, and revises
/// the guess until the KKT conditions hold. A lane that is ill-conditioned or does not settle goes to <see cref="QpSolver"/>.
/// </summary>
internal sealed class LaneQp
{
    private const int MostRevisions = 6;

    private readonly QpStructure _structure;
    private readonly LaneActiveSet _active;
    private readonly QpSolver _exact;
    private readonly Vector<float>[] _free, _previous;
    private readonly Vector<int>[] _guess;
    private readonly int[] _laneGuess;

    public LaneQp(QpStructure structure)
    {
        _structure = structure;
        Rows = new LaneRows(structure);
        _active = new LaneActiveSet(structure, Rows);
        _exact = new QpSolver(structure);
        Q = new Vector<float>[structure.Controls];
        Multipliers = new Vector<float>[structure.Rows];
        _free = new Vector<float>[structure.Controls];
        _previous = new Vector<float>[structure.Rows];
        _guess = new Vector<int>[structure.Rows];
        _laneGuess = new int[structure.Rows];
    }

    /// <summary>The caller writes C and d here.</summary>
    public LaneRows Rows { get; }

    /// <summary>The caller writes q here.</summary>
    public Vector<float>[] Q { get; }

    /// <summary>Each row's multiplier: positive in the lanes where it is active.</summary>
    public Vector<float>[] Multipliers { get; }

    /// <summary>Each lane's <see cref="ActiveSet.Softness"/>.</summary>
    public Vector<float> Softness { get; private set; }

    public Vector<int> Constrained { get; private set; }

    public Vector<int> Infeasible { get; private set; }

    public Vector<int> BadInput { get; private set; }

    /// <summary>Forgets the last step's active rows.</summary>
    public void Reset() => Array.Clear(Multipliers);

    /// <summary>Solves the live lanes, and tells <paramref name="conflicts"/> which rows took part in each infeasible one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Vector<int> live, Span<Vector<float>> u, IConflictLog? conflicts)
    {
        Rows.Minimise(Q, _free);
        _active.Clear();
        for (int row = 0; row < _guess.Length; row++)
        {
            _previous[row] = Multipliers[row];
            Guess(row, Vector.GreaterThan(Multipliers[row], Vector<float>.Zero) & live);
        }

        Vector<int> unsolved = default, changed;
        int revisions = 0;
        do
        {
            unsolved |= _active.Factor();
            _free.AsSpan().CopyLanesTo(u);
            _active.Tighten(u, Multipliers, toBound: true);

            // The rounding of a large free control can hide a broken row, so it is removed before the rows are checked.
            _active.Tighten(u, Multipliers, toBound: true);
            changed = Revise(Vector.AndNot(live, unsolved), u, last: revisions == MostRevisions);
        }
        while (changed.Any() && revisions++ < MostRevisions);

        unsolved |= changed;
        for (int j = 0; j < u.Length; j++)
        {
            unsolved |= ~u[j].IsFinite();
        }

        _structure.HoldLimits(u);
        (Softness, Infeasible, BadInput) = (default, default, default);
        Vector<int> constrained = default;
        foreach (int row in _active.Rows)
        {
            constrained |= _guess[row];
        }

        Constrained = Vector.AndNot(constrained, unsolved);
        if ((unsolved & live).Any())
        {
            SolveExactly(unsolved & live, u, conflicts);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Guess(int row, Vector<int> lanes)
    {
        _guess[row] = lanes;
        Multipliers[row] = default;
        if (lanes.Any())
        {
            _active.Add(row, lanes);
        }
    }

    /// <summary>Drops the rows that pull and adds those that are violated. Returns the lanes that changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<int> Revise(Vector<int> open, ReadOnlySpan<Vector<float>> u, bool last)
    {
        Vector<int> changed = default;
        Vector<float>[] d = Rows.D;
        for (int row = 0; row < _guess.Length; row++)
        {
            // Written so that NaN counts as a violation, which the factor then refuses.
            Vector<int> violated = ~Vector.LessThanOrEqual(Rows.Dot(row, u), d[row]);
            Vector<int> pushes = Vector.GreaterThan(Multipliers[row], Vector<float>.Zero);
            Vector<int> next = Vector.ConditionalSelect(_guess[row], pushes, violated) & open;
            changed |= next ^ _guess[row];
            _guess[row] = next;
        }

        changed &= open;
        if (changed.Any() && !last)
        {
            _active.Clear();
            for (int row = 0; row < _guess.Length; row++)
            {
                Guess(row, _guess[row]);
            }
        }

        return changed;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveExactly(Vector<int> lanes, Span<Vector<float>> u, IConflictLog? conflicts)
    {
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            if (lanes[lane] == 0)
            {
                continue;
            }

            ControlStatus status = _exact.Solve(Load(lane));
            for (int j = 0; j < u.Length; j++)
            {
                u[j].Lane(lane) = (float)_exact.U[j];
            }

            for (int i = 0; i < _exact.Active.Count; i++)
            {
                Multipliers[_exact.Active.Rows[i]].Lane(lane) = Math.Max((float)_exact.Active.Multipliers[i], float.Epsilon);
            }

            Softness = Softness.WithElement(lane, (float)_exact.Active.Softness);
            Constrained = Constrained.WithElement(lane, _exact.Active.Count > 0 ? -1 : 0);
            BadInput = BadInput.WithElement(lane, status == ControlStatus.BadInput ? -1 : 0);
            if (status == ControlStatus.Infeasible)
            {
                Infeasible = Infeasible.WithElement(lane, -1);
                conflicts?.Record(_exact);
            }
        }
    }

    /// <summary>Gives one lane's QP to the exact solver, and returns the rows that were active in it a step ago.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<int> Load(int lane)
    {
        int guessed = 0;
        for (int row = 0; row < _guess.Length; row++)
        {
            Rows.CopyRow(row, lane, _exact.Rows);
            Multipliers[row].Lane(lane) = 0;
            if (_previous[row].Lane(lane) > 0)
            {
                _laneGuess[guessed++] = row;
            }
        }

        for (int j = 0; j < Q.Length; j++)
        {
            _exact.Q[j] = Q[j].Lane(lane);
        }

        return _laneGuess.AsSpan(0, guessed);
    }
}
