namespace SafeFbsde.Training;

/// <summary>Root mean squares along some trajectories, from which <see cref="Calibration"/> takes its units.</summary>
internal sealed class PilotStatistics(Problem problem)
{
    private const int AuthorityProbes = 4;

    private readonly ScalarTerms _terms = problem.Plant.CreateScalarTerms();
    private readonly Plants.PlantStep<double> _plant = problem.CreateStep(problem.Plant);
    private readonly double[] _movement = new double[problem.States], _adjoint = new double[problem.States];
    private readonly double[] _x = new double[problem.States], _u = new double[problem.Controls], _dw = new double[problem.IncrementsAStep];
    private readonly double[] _g = new double[problem.States * problem.Controls], _zero = new double[problem.States];
    private double _points, _authority, _probes;

    /// <summary>The mean of tr(G R⁻¹ G'), counting R⁻¹ by its diagonal: twice the control cost of a unit Vx.</summary>
    public double Authority => _authority / _probes;

    /// <summary>Of a state's distance from the mean start.</summary>
    public double Movement(int state) => Math.Sqrt(_movement[state] / _points);

    /// <summary>Of the derivative of the remaining cost by a state, with the controls held.</summary>
    public double Adjoint(int state) => Math.Sqrt(_adjoint[state] / _points);

    public void Add(Trajectory trajectory)
    {
        double[] xBar = new double[problem.States], nextBar = new double[problem.States], uBar = new double[problem.Controls];
        trajectory.State(problem.Steps).CopyTo(_x);
        _terms.TerminalAdjoint(problem.Steps * problem.StepSize, _x, [1], _zero, xBar);
        for (int step = problem.Steps - 1; step >= 0; step--)
        {
            for (int i = 0; i < _x.Length; i++)
            {
                _movement[i] += Math.Pow(_x[i] - problem.Start.Mean[i], 2);
                nextBar[i] = double.IsFinite(xBar[i]) ? xBar[i] : 0;
                _adjoint[i] += nextBar[i] * nextBar[i];
                xBar[i] = 0;
            }

            _points++;
            trajectory.State(step).CopyTo(_x);
            trajectory.Control(step).CopyTo(_u);
            _plant.AdvanceAdjoint(step, _x, _u, _dw, nextBar, _zero, [1], xBar, uBar);
            if (step % Math.Max(1, problem.Steps / AuthorityProbes) == 0)
            {
                ProbeAuthority(step * problem.StepSize);
            }
        }
    }

    private void ProbeAuthority(double t)
    {
        _terms.Actuation(t, _x, _g);
        _probes++;
        for (int i = 0; i < _g.Length; i++)
        {
            _authority += _g[i] * _g[i] * problem.Qp.Inverse[i % problem.Controls * (problem.Controls + 1)];
        }
    }
}
