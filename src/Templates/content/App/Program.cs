using SafeFbsde;
using SafeFbsde.Reporting;

// The class Cart is generated from Cart.sde, with a property for each parameter.
var cart = new MyNamespace.Cart { Mass = 1.2 };

using var run = RunFolder.Create(Path.Combine("runs", $"{DateTime.Now:yyyyMMdd-HHmmss}"), cart);
using var progress = new ConsoleProgress();
TrainingResult result = run.Train(progress);

run.WriteFile("report.html", Report.Html(result));
Console.WriteLine(Report.Verdict(result));
Console.WriteLine($"Report: {Path.Combine(run.Path, "report.html")}");
