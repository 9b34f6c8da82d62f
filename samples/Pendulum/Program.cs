using SafeFbsde;
using SafeFbsde.Reporting;
using SafeFbsde.Samples;
using SafeFbsde.Systems;
using SafeFbsde.Torch;

var sample = new Sample("Balance an inverted pendulum without letting it tip past 60 degrees.");
Func<string> engine = sample.Choice("--engine", "What runs the trajectories. By default fused.", "fused", "torch");

return sample.Run(args, () =>
{
    // The compiler made this class from src/Systems/Pendulum.sde, with every derivative that training needs.
    var pendulum = new Pendulum();
    TrainingOptions options = sample.Options with { Engine = engine() == "torch" ? new TorchEngine() : Engine.Fused };

    using RunFolder run = sample.Open(sample.Folder("Pendulum"), pendulum, options);
    using var progress = new ConsoleProgress();
    TrainingResult result = run.Train(progress);

    run.WriteFile("report.html", Report.Html(result));
    Console.WriteLine(Report.Verdict(result));
    Console.WriteLine($"Report: {Path.Combine(run.Path, "report.html")}");
});
