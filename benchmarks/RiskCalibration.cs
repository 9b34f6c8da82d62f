using SafeFbsde.Benchmarks.Models;
using static SafeFbsde.Benchmarks.Table;

namespace SafeFbsde.Benchmarks;

/// <summary>Integrators whose cost pushes them into a wall, each audited on a million trajectories.</summary>
internal static class RiskCalibration
{
    public static void Run()
    {
        Header("system", "constraint", "broke the limit", "95% bound", "h went negative", "constrained steps", "cost");
        foreach (SdeSystem system in new SdeSystem[] { new SingleIntegrator(), new DoubleIntegrator(), new TripleIntegrator() })
        {
            foreach (double risk in new[] { 1e-2, 1e-4 })
            {
                system["risk"] = risk;
                Measure(system, $"`keep`, risk {risk:0e0}");
            }
        }

        foreach (double gamma in new[] { 1, 10 })
        {
            Measure(new SingleIntegratorBarrier { Gamma = gamma }, $"`barrier`, gamma {gamma}");
        }
    }

    private static void Measure(SdeSystem system, string constraint)
    {
        // With the cost alone there is no validation, which would prefer a policy that stays away from the wall.
        Audit audit = Trainer.Train(system, new TrainingOptions { Loss = new() { E = 1 }, TestTrajectories = 1_000_000 }).Test;
        Row(
            system.Info.Name, constraint, $"{audit.LimitViolations:N0}", $"{audit.ViolationBound95:0.0e0}", $"{audit.BarrierViolations:N0}",
            $"{(double)audit.ConstrainedSteps / audit.Trajectories / system.Info.Steps:P0}", Figure(audit.Cost));
    }
}
