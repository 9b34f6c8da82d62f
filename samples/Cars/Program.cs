using SafeFbsde;
using SafeFbsde.Samples;
using SafeFbsde.Systems;

var sample = new Sample("Drive one car past three obstacles, or four cars past each other.");
Func<string> task = sample.Choice("--task", "By default obstacles.", "obstacles", "four-cars");
Func<bool> keep = sample.Flag("--keep", "Let the compiler derive the barriers, in place of the paper's.");
Func<bool> ignore = sample.Flag("--unsafe", "Ignore the barriers, for comparison.");

return sample.Run(args, () =>
{
    SdeSystem system = task() == "obstacles"
        ? keep() ? new CarObstaclesKeep() : new CarObstacles()
        : keep() ? new FourCarsKeep() : new FourCars();

    TrainingResult result = sample.Train(system, ignore() ? sample.Options with { Unsafe = true } : sample.Options);
    foreach ((int car, (int x, int y)) in system.Info.Plots.Index())
    {
        double Final(int state) => result.Test.FinalState[system.Info.States[state]].Mean;
        Console.WriteLine($"On average car {car + 1} ends at ({Final(x):F2}, {Final(y):F2}).");
    }
});
