using SafeFbsde.Engines;

namespace SafeFbsde.Training;

/// <summary>What the report shows of the test: paths on a <see cref="PathGrid"/>.</summary>
/// <param name="Samples">The first few trajectories.</param>
/// <param name="Mean">The mean of the first <paramref name="Count"/> trajectories, where they are finite.</param>
/// <param name="Std">Their standard deviation.</param>
/// <param name="Count">The number of trajectories behind the mean.</param>
internal sealed record TestPaths(float[][] Samples, float[] Mean, float[] Std, int Count)
{
    private const int MostSamples = 8, MostAveraged = 512;

    /// <summary>Traces the start of the session's last pass.</summary>
    public static TestPaths Trace(Problem problem, EngineSession session, int available, CancellationToken cancellation)
    {
        var grid = new PathGrid(problem);
        var trajectory = new Trajectory(problem);
        int count = Math.Min(available, MostAveraged);
        List<float[]> samples = [];
        float[] path = new float[grid.Length];
        double[] seen = new double[grid.Length], mean = new double[grid.Length], squares = new double[grid.Length];
        for (int number = 0; number < count && !cancellation.IsCancellationRequested; number++)
        {
            session.Trace(number, trajectory);
            grid.Copy(trajectory, path);
            if (number < MostSamples)
            {
                samples.Add([.. path]);
            }

            for (int i = 0; i < path.Length; i++)
            {
                if (float.IsFinite(path[i]))
                {
                    double change = path[i] - mean[i];
                    mean[i] += change / ++seen[i];
                    squares[i] += change * (path[i] - mean[i]);
                }
            }
        }

        return new TestPaths(
            [.. samples],
            [.. mean.Select((value, i) => seen[i] > 0 ? (float)value : float.NaN)],
            [.. squares.Select((sum, i) => (float)Math.Sqrt(sum / Math.Max(1, seen[i] - 1)))],
            count);
    }
}
