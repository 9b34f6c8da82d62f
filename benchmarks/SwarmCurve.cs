using System.Diagnostics;
using Microsoft.CodeAnalysis;
using static SafeFbsde.Benchmarks.Table;

namespace SafeFbsde.Benchmarks;

/// <summary>FourCars with its cars spread round its circle, and more of them.</summary>
internal static class SwarmCurve
{
    private const int Iterations = 200;

    public static void Run()
    {
        TestSupport.Models.Compile(Cars(3));
        Header("cars", "states", "rows", "generate and compile, s", "lines of C#", "ms an iteration", "times 4 cars", "active steps");
        double? four = null;
        foreach (int cars in new[] { 4, 8, 16, 40 })
        {
            long started = Stopwatch.GetTimestamp();
            SdeSystem system = TestSupport.Models.Compile(Cars(cars));
            double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
            GeneratorDriverRunResult code = TestSupport.Models.Driver(TestSupport.Models.File("/Cars.sde", Cars(cars)))
                .RunGenerators(TestSupport.Models.Compilation()).GetRunResult();

            TrainingResult result = Trainer.Train(system, new TrainingOptions { Iterations = Iterations, TestTrajectories = 1 });
            four ??= result.MillisecondsPerIteration;
            Row(
                $"{cars}", $"{system.Info.States.Count}", $"{system.Info.Constraints.Count}", Figure(seconds),
                $"{code.GeneratedTrees.Sum(tree => tree.GetText().Lines.Count):N0}", Figure(result.MillisecondsPerIteration),
                Figure(result.MillisecondsPerIteration / four), $"{(double)result.Training.ConstrainedSteps / result.Training.Trajectories / system.Info.Steps:P0}");
        }
    }

    /// <summary>The circle grows only when the cars would start closer together than sixteen do.</summary>
    private static string Cars(int count) => $"""
        const n = {count}
        param radius = sqrt(2)*max(1, n/16), spacing = 0.1, sigma = 0.1, mu = 0.1
        state px[n], py[n], theta[n], v[n]
        control steer[n], accel[n]
        noise wTheta[n], wV[n]
        px[i]'    = v[i]*cos(theta[i])              for i in 1..n
        py[i]'    = v[i]*sin(theta[i])              for i in 1..n
        theta[i]' = v[i]*steer[i] + sigma*wTheta[i] for i in 1..n
        v[i]'     = accel[i] + sigma*wV[i]          for i in 1..n
        let clearance(i, j) = (px[i] - px[j])^2 + (py[i] - py[j])^2 - spacing^2
        watch gap[i, j]: clearance(i, j) >= 0 for i in 1..n, j in i+1..n
        barrier avoid[i, j]: clearance(i, j) - mu*(v[i]^2 + v[j]^2) for i in 1..n, j in i+1..n
        let bearing(i) = 2*pi*i/n
        start px[i] = radius*cos(bearing(i)), py[i] = radius*sin(bearing(i)), theta[i] = bearing(i) + pi, v[i] = 0.1 for i in 1..n
        let miss(i) = (px[i] + radius*cos(bearing(i)))^2 + (py[i] + radius*sin(bearing(i)))^2
        cost running  sum(miss(i) + 0.1*steer[i]^2 + 0.1*accel[i]^2 for i in 1..n)/2
        cost terminal sum(20*miss(i) + v[i]^2 for i in 1..n)/2
        horizon 3 step 0.02
        train batch = 256, rate = 0.005
        """;
}
