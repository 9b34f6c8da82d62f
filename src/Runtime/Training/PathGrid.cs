using System.Runtime.CompilerServices;
using SafeFbsde.Numerics;
using SafeFbsde.Planning;

namespace SafeFbsde.Training;

/// <summary>
/// The times at which a trajectory is kept for plotting: every step, or evenly thinned when there are many.
/// A path is a flat array with, for each time, the states and then the controls. The last control is repeated at the end.
/// </summary>
internal sealed class PathGrid(Problem problem)
{
    private const int MostPoints = 301;

    public int Points { get; } = Math.Min(problem.Steps + 1, MostPoints);

    /// <summary>The states and the controls.</summary>
    public int Columns { get; } = problem.States + problem.Controls;

    public int Length => Points * Columns;

    public double Time(int point) => Step(point) * problem.StepSize;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Copy(Trajectory trajectory, Span<float> path)
    {
        for (int point = 0; point < Points; point++)
        {
            Dense.Narrow(trajectory.State(Step(point)), path[(point * Columns)..]);
            Dense.Narrow(trajectory.Control(Math.Min(Step(point), problem.Steps - 1)), path[((point * Columns) + problem.States)..]);
        }
    }

    public float[] Sample(PlanPath plan)
    {
        double[] Point(int step) => [.. plan.State(step), .. plan.Control(Math.Min(step, problem.Steps - 1))];
        return [.. Enumerable.Range(0, Points).SelectMany(point => Point(Step(point))).Select(value => (float)value)];
    }

    private int Step(int point) => (int)((long)point * problem.Steps / (Points - 1));
}
