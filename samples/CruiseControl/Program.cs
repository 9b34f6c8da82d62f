using SafeFbsde;
using SafeFbsde.Samples;

var sample = new Sample("Follow a car at a safe distance, with limited brakes, from a random start.");

return sample.Run(args, () =>
{
    TrainingResult result = sample.Train(new CruiseControl());
    Console.WriteLine($"In test the gap was never less than the headway plus {result.Test.Limits[0].Closest:F2} m.");
});
