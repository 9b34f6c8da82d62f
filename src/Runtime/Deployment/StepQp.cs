using SafeFbsde.Qp;

namespace SafeFbsde;

/// <summary>One model's QP at one state at a time, in double and without allocation.</summary>
internal sealed class StepQp
{
    private readonly ModelInfo _info;
    private readonly double[] _h;

    public StepQp(SdeSystem system, bool constrained)
    {
        _info = system.Info;
        Terms = system.CreateScalarTerms();
        ModelCheck.Parameters(_info, Terms);
        Structure = QpStructure.Of(_info, Terms, constrained);
        Solver = new QpSolver(Structure);
        _h = new double[Structure.ModelRows];
    }

    public ScalarTerms Terms { get; }

    public QpStructure Structure { get; }

    public QpSolver Solver { get; }

    /// <summary>Throws on a wrong length, which is a fault in the caller. Returns false on a value that is not finite.</summary>
    public bool Accepts(double t, ReadOnlySpan<double> x, Span<double> control)
    {
        Require.Length(x.Length, _info.States, "state", "state");
        Require.Length(control.Length, _info.Controls, "control", nameof(control));
        bool finite = double.IsFinite(t);
        foreach (double value in x)
        {
            finite &= Math.Abs(value) < Engines.Pass.Overflow;
        }

        return finite;
    }

    /// <summary>Solves with the q that the caller has written to <see cref="QpSolver.Q"/>.</summary>
    public ControlStatus Solve(double t, ReadOnlySpan<double> x, Span<double> control)
    {
        if (_h.Length > 0)
        {
            Terms.Constraints(t, x, Solver.Rows.C, Solver.Rows.D, _h);
        }

        return Deliver(Solver.Solve(), control);
    }

    public ControlStatus Refuse(Span<double> control) => Deliver(Solver.Refuse(), control);

    private ControlStatus Deliver(ControlStatus status, Span<double> control)
    {
        Solver.U.CopyTo(control);
        return status;
    }
}
