namespace SafeFbsde;

/// <summary>The states and controls of one trajectory. They are NaN from where it stopped being finite.</summary>
internal sealed class Trajectory(Problem problem)
{
    private readonly double[] _states = new double[(problem.Steps + 1) * problem.States];
    private readonly double[] _controls = new double[problem.Steps * problem.Controls];

    public void Clear()
    {
        Array.Fill(_states, double.NaN);
        Array.Fill(_controls, double.NaN);
    }

    /// <summary>For steps 0 to N.</summary>
    public Span<double> State(int step) => _states.AsSpan(step * problem.States, problem.States);

    /// <summary>For steps 0 to N - 1.</summary>
    public Span<double> Control(int step) => _controls.AsSpan(step * problem.Controls, problem.Controls);
}
