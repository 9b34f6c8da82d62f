namespace SafeFbsde;

/// <summary>
/// Changes any controller's output as little as the model's constraints allow. It needs no training, and no call allocates.
/// Each thread needs its own.
/// </summary>
public sealed class SafetyFilter
{
    private readonly ModelInfo _info;
    private readonly StepQp _qp;
    private readonly double[] _nominal;

    /// <summary>Makes a filter at the system's present parameter values.</summary>
    /// <exception cref="ModelException">The parameter values break a requirement of the model.</exception>
    public SafetyFilter(SdeSystem system)
    {
        ArgumentNullException.ThrowIfNull(system);
        (_info, _qp, _nominal) = (system.Info, new StepQp(system, constrained: true), new double[system.Info.Controls.Count]);
    }

    /// <summary>
    /// Finds the control nearest to <paramref name="nominal"/>, by (u - nominal)' R (u - nominal), that meets every constraint.
    /// </summary>
    /// <param name="state">The state x.</param>
    /// <param name="nominal">The control that you would apply.</param>
    /// <param name="control">Gets the control to apply. It may be the same memory as <paramref name="nominal"/>.</param>
    /// <param name="t">The time, for a model that reads it.</param>
    public ControlStatus Apply(ReadOnlySpan<double> state, ReadOnlySpan<double> nominal, Span<double> control, double t = 0)
    {
        Require.Length(nominal.Length, _info.Controls, "control", nameof(nominal));
        if (!_qp.Accepts(t, state, control))
        {
            return _qp.Refuse(control);
        }

        double[] q = _qp.Solver.Q, r = _qp.Structure.R;
        nominal.CopyTo(_nominal);
        for (int i = 0; i < q.Length; i++)
        {
            q[i] = 0;
            for (int j = 0; j < q.Length; j++)
            {
                q[i] -= r[(i * q.Length) + j] * nominal[j];
            }
        }

        // A free control is returned as it came, without the rounding of R⁻¹ R.
        ControlStatus status = _qp.Solve(t, state, control);
        if (status == ControlStatus.Free)
        {
            _nominal.CopyTo(control);
        }

        return status;
    }

    /// <summary>Finds the control that a value gradient calls for: it minimises the Hamiltonian within the constraints.</summary>
    /// <param name="state">The state x.</param>
    /// <param name="valueGradient">Vx, from a value function of your own.</param>
    /// <param name="control">Gets the control to apply.</param>
    /// <param name="t">The time, for a model that reads it.</param>
    public ControlStatus Minimise(ReadOnlySpan<double> state, ReadOnlySpan<double> valueGradient, Span<double> control, double t = 0)
    {
        Require.Length(valueGradient.Length, _info.States, "state", nameof(valueGradient));
        if (!_qp.Accepts(t, state, control))
        {
            return _qp.Refuse(control);
        }

        _qp.Terms.LinearTerm(t, state, valueGradient, _qp.Solver.Q);
        return _qp.Solve(t, state, control);
    }
}
