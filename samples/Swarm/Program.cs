using SafeFbsde;
using SafeFbsde.Samples;

var sample = new Sample("Drive sixteen cars across a circle, with a keep on every pair.");

return sample.Run(args, () =>
{
    var swarm = new Swarm();
    TrainingResult result = sample.Train(swarm);

    // Each car's goal is opposite its start.
    double[] start = swarm.Start();
    StateAudit Final(int state) => result.Test.FinalState[swarm.Info.States[state]];
    List<(double OfMean, double Rms)> misses = [];
    foreach ((int x, int y) in swarm.Info.Plots)
    {
        double ofMean = double.Hypot(Final(x).Mean + start[x], Final(y).Mean + start[y]);
        misses.Add((ofMean, double.Hypot(ofMean, double.Hypot(Final(x).Std, Final(y).Std))));
    }

    Console.WriteLine($"Each car's mean final position is within {misses.Max(miss => miss.OfMean):F3} m of its goal.");
    Console.WriteLine($"With the noise, the worst car misses by {misses.Max(miss => miss.Rms):F3} m (root mean square).");
});
