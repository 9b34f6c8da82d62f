using SafeFbsde;
using SafeFbsde.Samples;

const double Exact = 4.5902, ZeroControl = 4.6002;

var sample = new Sample("Solve the 100-dimensional Hamilton-Jacobi-Bellman benchmark of Han, Jentzen and E.");

return sample.Run(args, () =>
{
    // One trajectory's cost varies by 0.14, and all that control can gain is 0.01. So the test must be large.
    TrainingResult result = sample.Train(new Hjb(), sample.Options with { TestTrajectories = 100_000 });

    Audit test = result.Test;
    Console.WriteLine($"The exact value is {Exact}, and zero control costs {ZeroControl}.");
    Console.WriteLine($"The learned value, {result.Value0:F4}, is off by {Math.Abs((result.Value0 / Exact) - 1):0.000%}.");
    Console.WriteLine($"The policy's cost, {test.Cost:F4} +/- {test.CostStdError:F4}, is off by {Math.Abs((test.Cost / Exact) - 1):0.000%}.");
    Console.WriteLine($"It beats zero control by {(ZeroControl - test.Cost) / test.CostStdError:F1} standard errors.");
});
