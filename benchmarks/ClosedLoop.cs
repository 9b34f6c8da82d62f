namespace SafeFbsde.Benchmarks;

/// <summary>A trained policy, and states that it visits, so that steps are timed where the constraints really act.</summary>
internal sealed class ClosedLoop
{
    public ClosedLoop(string task, int? iterations = null)
    {
        TrainingResult result = Trainer.Train(TrainingRun.System(task), new TrainingOptions { Iterations = iterations, TestTrajectories = 8 });
        (System, Controller) = (result.System, new Controller(result.Policy, result.System));
        Filter = result.Filter.Kind;
        int states = System.Info.States.Count;
        Paths =
        [
            .. result.TestPaths.Samples.Select(path =>
                path.Chunk(result.History.Grid.Columns).SkipLast(1).Select(point => Array.ConvertAll(point[..states], value => (double)value)).ToArray()),
        ];
    }

    public SdeSystem System { get; }

    public FilterKind Filter { get; }

    public Controller Controller { get; }

    /// <summary>[trajectory][step][state].</summary>
    public double[][][] Paths { get; }
}
