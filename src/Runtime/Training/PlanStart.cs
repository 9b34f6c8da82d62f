using SafeFbsde.Control;
using SafeFbsde.Engines;
using SafeFbsde.Planning;

namespace SafeFbsde.Training;

/// <summary>
/// Finds the law that a planned run starts from. The best plan without noise need not be the best with it, and its LQ gains can be
/// far too strong once the state strays, so each choice is measured on the validation noise.
/// </summary>
internal sealed class PlanStart(Problem problem, TrainingSettings settings, Batches batches, TrainerState state, Action checkCancelled)
{
    private const int MostHalvings = 16;

    private readonly Feedback _feedback = new(problem);
    private readonly double[] _untrained = [.. state.Weights];

    /// <summary>Sets the state's law, plan and stake, and after a trial its weights.</summary>
    public void Apply(int threads, CancellationToken cancellation)
    {
        var planner = new Planner(problem);
        List<Plan> plans = planner.Solve(threads, cancellation);
        checkCancelled();
        Candidate unplanned = Measure(null, _feedback.OpenLoop(planner.Still));
        Candidate? planned = plans.Take(Tuning.PlansMeasured).Select(plan => Measure(plan, Bounds.Held, 1)).MinBy(each => each.Score);
        planned = planned is null ? null : SoftenGains(planned);
        if (Tuning.Env("DEBUG", 0) > 0) { Console.Error.WriteLine($"plans {string.Join(" ", plans.Select(p => $"{p.Cost:G6}({p.Violation:G1})"))}; unplanned {unplanned.Score}; planned {planned?.Plan?.Cost} {planned?.Score} at {DateTime.Now - System.Diagnostics.Process.GetCurrentProcess().StartTime}"); }

        double floor = plans.Count > 0 ? planned!.Plan!.Cost : 0;
        Candidate[] candidates = planned is null ? [unplanned] : IsDoubtful(planned, unplanned) ? [planned, unplanned] : [planned];
        (Candidate Candidate, double Stake, Learner Learner)[] starts =
            [.. candidates.Select(each => (each, Stake(each, floor), Prepare(each, each.Plan?.Path ?? planner.Still, Stake(each, floor))))];
        (Candidate chosen, state.Validation!.Stake, Learner learner) = starts.Length == 1 ? starts[0] : starts.MinBy(start => Trial(start.Learner));

        state.Law = learner.Law;
        learner.Weights.CopyTo(state.Weights, 0);
        state.Plan = planned?.Plan is { } plan ? Summarise(plan, followed: chosen == planned) : null;
    }

    /// <summary>Training with no plan is tried only where it starts as safely, and not far behind.</summary>
    private bool IsDoubtful(Candidate planned, Candidate unplanned) =>
        unplanned.Score.Beats(planned.Score) || (problem.IsRandom && unplanned.Score.Failures <= planned.Score.Failures &&
            planned.Score.Cost - planned.Plan!.Cost > Tuning.DoubtfulShare * (unplanned.Score.Cost - planned.Plan.Cost));

    private static double Stake(Candidate candidate, double planCost) =>
        Math.Max(Math.Min(Math.Abs(candidate.Score.Cost - planCost), Pass.Overflow * Pass.Overflow), Tuning.LeastStake * Math.Abs(planCost));

    private Learner Untrained(PlanLaw law) => new([.. _untrained], problem.Value.Count, law);

    private Candidate Measure(Plan? plan, PlanLaw law)
    {
        checkCancelled();
        var score = batches.Measure(Untrained(law));
        if (Tuning.Env("DEBUG", 0) > 1) { Console.Error.WriteLine($"  {plan?.Cost} {score}"); }
        return new Candidate(plan, law, score);
    }

    private Candidate Measure(Plan plan, Bounds bounds, double controlWeight) => _feedback.ClosedLoop(plan, bounds, controlWeight) is { } law
        ? Measure(plan, law)
        : new Candidate(plan, _feedback.OpenLoop(plan.Path), Score.Worst);

    /// <summary>Tries feedback at the control limits too, and then doubles the price of feedback for as long as that helps.</summary>
    private Candidate SoftenGains(Candidate best)
    {
        Plan plan = best.Plan!;
        Bounds bounds = Bounds.Held;
        if (problem.Qp.Rows > problem.Qp.ModelRows && Measure(plan, Bounds.Ignored, 1) is var everywhere && everywhere.Score.Beats(best.Score))
        {
            (best, bounds) = (everywhere, Bounds.Ignored);
        }

        for (int halvings = 1; halvings <= MostHalvings && problem.IsRandom; halvings++)
        {
            Candidate softer = Measure(plan, bounds, Math.Pow(2, halvings));
            if (!softer.Score.Beats(best.Score))
            {
                break;
            }

            best = softer;
        }

        return best;
    }

    private Learner Prepare(Candidate candidate, PlanPath path, double stake)
    {
        Learner learner = Untrained(candidate.Law);
        batches.Measure(learner);
        PlanUnits.SetOutputScale(candidate.Law, problem.Qp, _feedback.Analyse(path).Curvature, stake);
        PlanUnits.SetInputScale(candidate.Law, problem, path, batches.Pilots());
        _feedback.SetLifts(candidate.Law);
        learner.Law = candidate.Law.Copy();
        return learner;
    }

    /// <summary>A short run of its own. It leaves the learner with its first weights, if the last are worse.</summary>
    private Score Trial(Learner learner)
    {
        Score before = batches.Validate(learner);
        int iterations = (int)(Tuning.TrialShare * settings.Iterations);
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            checkCancelled();
            batches.Update(learner, NoiseUse.Trial, iteration, iterations, 1);
        }

        Score after = batches.Validate(learner);
        if (Tuning.Env("DEBUG", 0) > 0) { Console.Error.WriteLine($"trial {before} -> {after}"); }
        if (after.Beats(before))
        {
            return after;
        }

        learner.ReturnTo(_untrained);
        return before;
    }

    private PlanSummary Summarise(Plan plan, bool followed) => new()
    {
        Cost = plan.Cost,
        Feasible = plan.IsFeasible,
        ExpectedCost = plan.Cost + _feedback.Analyse(plan.Path).NoiseCost,
        Followed = followed,
        Path = state.History.Grid.Sample(plan.Path),
    };

    private sealed record Candidate(Plan? Plan, PlanLaw Law, Score Score);
}
