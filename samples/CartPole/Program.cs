using SafeFbsde;
using SafeFbsde.Samples;
using SafeFbsde.Systems;

var sample = new Sample("Swing up or balance a pole on a cart.");
Func<string> task = sample.Choice("--task", "By default swing-up.", "swing-up", "balance", "balance-both");
Func<bool> keep = sample.Flag("--keep", "Let the compiler derive the barriers, in place of the paper's.");
Func<bool> ignore = sample.Flag("--unsafe", "Ignore the barriers, for comparison.");

return sample.Run(args, () =>
{
    SdeSystem system = task() switch
    {
        "swing-up" => keep() ? new CartPoleSwingUpKeep() : new CartPoleSwingUp(),
        "balance" => keep() ? new CartPoleBalanceKeep() : new CartPoleBalance(),
        _ => keep() ? new CartPoleBalanceBothKeep() : new CartPoleBalanceBoth(),
    };

    TrainingResult result = sample.Train(system, ignore() ? sample.Options with { Unsafe = true } : sample.Options);
    StateAudit angle = result.Test.FinalState["theta"];
    Console.WriteLine($"On average the pole ends {Math.Abs(angle.Mean - Math.PI):F3} rad from upright (standard deviation {angle.Std:F3}).");
});
