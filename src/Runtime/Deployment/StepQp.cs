using SafeFbsde.Control;
using SafeFbsde.Qp;

namespace SafeFbsde;

/// <summary>One model's QP at one state at a time, in double and without allocation.</summary>
internal sealed class StepQp : IFilter<double>
{
    private readonly ModelInfo _info;
    private readonly double[] _h;

    /// <summary>Otherwise the JIT compiler would stall the very step at which a constraint first binds, or two first conflict.</summary>
    static StepQp()
    {
        // The last row conflicts with the first.
        var solver = new QpSolver(new QpStructure([1, 0, 0, 1], [-9, -9], [9, 9], [[0, 1], [0, 1], [0, 1]]));
        ((ReadOnlySpan<double>)[-1, 0, -1, -1, 1, 0]).CopyTo(solver.Rows.C);
        ((ReadOnlySpan<double>)[-2, -3, -4]).CopyTo(solver.Rows.D);
        solver.Solve();
        solver.Active.RemoveAt(0);
        solver.Refuse();
    }

    public StepQp(SdeSystem system, bool constrained)
    {
        _info = system.Info;
        Terms = system.CreateScalarTerms();
        ModelCheck.Parameters(_info, Terms);
        Structure = QpStructure.Of(_info, Terms, constrained);
        Solver = new QpSolver(Structure, MostActive(Structure));
        _h = new double[Structure.ModelRows];
    }

    public ScalarTerms Terms { get; }

    public QpStructure Structure { get; }

    public QpSolver Solver { get; }

    public double[] Q => Solver.Q;

    /// <summary>Of the last <see cref="Apply"/>.</summary>
    public ControlStatus Status { get; private set; }

    /// <summary>The active rows that there is room for. A feasible QP has at most one a control; only rows in conflict add more.</summary>
    public static int MostActive(QpStructure structure) => Math.Min(structure.Rows, structure.Controls + 256);

    public static bool IsUsable(ReadOnlySpan<double> input)
    {
        bool usable = true;
        foreach (double value in input)
        {
            usable &= Math.Abs(value) < Engines.Pass.Overflow;
        }

        return usable;
    }

    /// <summary>Throws on a wrong length, which is a fault in the caller. Returns false on a value that is not finite.</summary>
    public bool Accepts(double t, ReadOnlySpan<double> x, Span<double> control)
    {
        Require.Length(x.Length, _info.States, "state", "state");
        Require.Length(control.Length, _info.Controls, "control", nameof(control));
        return double.IsFinite(t) && IsUsable(x);
    }

    public void Apply(double t, ReadOnlySpan<double> x, Span<double> u) => Status = Deliver(Solve(t, x), u);

    /// <summary>Solves with the q that the caller has written, and leaves the control in <see cref="QpSolver.U"/>.</summary>
    public ControlStatus Solve(double t, ReadOnlySpan<double> x)
    {
        if (_h.Length > 0)
        {
            Terms.Constraints(t, x, Solver.Rows.C, Solver.Rows.D, _h);
        }

        return Solver.Solve();
    }

    public ControlStatus Refuse(Span<double> control) => Deliver(Solver.Refuse(), control);

    public ControlStatus Deliver(ControlStatus status, Span<double> control)
    {
        Solver.U.CopyTo(control);
        return status;
    }
}
