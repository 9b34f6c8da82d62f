namespace SafeFbsde.Engines;

/// <summary>The states and controls of one trajectory. They are NaN from where it stopped being finite.</summary>
internal sealed class Trajectory(Problem problem)
{
    private readonly float[] _states = new float[(problem.Steps + 1) * problem.States];
    private readonly float[] _controls = new float[problem.Steps * problem.Controls];

    /// <summary>For steps 0 to N.</summary>
    public Span<float> State(int step) => _states.AsSpan(step * problem.States, problem.States);

    /// <summary>For steps 0 to N - 1.</summary>
    public Span<float> Control(int step) => _controls.AsSpan(step * problem.Controls, problem.Controls);
}
