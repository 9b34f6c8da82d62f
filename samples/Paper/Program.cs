using SafeFbsde;
using SafeFbsde.Reporting;
using SafeFbsde.Samples;
using SafeFbsde.Systems;

(SdeSystem Barrier, SdeSystem Keep)[] tasks =
[
    (new Pendulum(), new PendulumKeep()),
    (new CartPoleSwingUp(), new CartPoleSwingUpKeep()),
    (new CartPoleBalance(), new CartPoleBalanceKeep()),
    (new CartPoleBalanceBoth(), new CartPoleBalanceBothKeep()),
    (new CarObstacles(), new CarObstaclesKeep()),
    (new FourCars(), new FourCarsKeep()),
];

var sample = new Sample("Train the paper's six tasks in four ways each, and print the table of results.");
Func<int?> seeds = sample.Count("--seeds", "How many seeds to run, counting from --seed. By default 1.");
Func<string> only = sample.Choice("--task", "By default all.", ["all", .. tasks.Select(task => task.Barrier.Info.Name)]);

return sample.Run(args, () =>
{
    string folder = sample.Folder("Paper");
    if (!sample.Reuses && (File.Exists(folder) || (Directory.Exists(folder) && Directory.GetFileSystemEntries(folder).Length > 0)))
    {
        throw new ArgumentException($"'{folder}' is not an empty folder. Choose another, or give --resume or --overwrite.");
    }

    var table = new Table();
    List<TrainingResult[]> pictures = [];
    foreach ((SdeSystem barrier, SdeSystem keep) in tasks.Where(task => only() == "all" || only() == task.Barrier.Info.Name))
    {
        TrainingResult? Train(string method, SdeSystem system, TrainingOptions options)
        {
            TrainingResult?[] results = [.. Enumerable.Range(0, seeds() ?? 1).Select(i =>
                TrainOne($"{barrier.Info.Name}-{method}-{options.Seed + i}", system, options with { Seed = options.Seed + i }))];
            table.Add(barrier.Info.Name, method, results);
            return results[0];
        }

        TrainingResult?[] firstSeed =
        [
            Train("unsafe", barrier, sample.Options with { Unsafe = true }),
            Train("paper", barrier, sample.Options with { Objective = Objective.Paper }),
            Train("cost", barrier, sample.Options),
            Train("keep", keep, sample.Options),
        ];
        pictures.Add([.. firstSeed.OfType<TrainingResult>()]);
    }

    Console.Write(table);
    File.WriteAllText(Path.Combine(folder, "table.md"), table.ToString());
    File.WriteAllText(Path.Combine(folder, "comparison.html"), Report.Comparison(pictures.Where(runs => runs.Length > 0)));
    Console.Error.WriteLine($"Side by side: {Path.Combine(folder, "comparison.html")}. Each run's folder beside it has a report.html.");
    return table.AnyDiverged ? 1 : 0;

    // A run that diverges is a result too: it goes in the table, and the others still run.
    TrainingResult? TrainOne(string name, SdeSystem system, TrainingOptions options)
    {
        using RunFolder run = sample.Open(Path.Combine(folder, name), system, options);
        try
        {
            using var progress = new ConsoleProgress(name);
            TrainingResult result = run.Train(progress);
            run.WriteFile("report.html", Report.Html(result));
            return result;
        }
        catch (TrainingDivergedException error)
        {
            Console.Error.WriteLine($"{name}: {error.Message}");
            return null;
        }
    }
});
