// Runs a trained policy, a PID, and the same PID behind the safety filter, each in a plain loop of its own.
// With the path of a run folder of Cart.sde it loads the policy from there; without, it trains one first.
using Deploy;
using SafeFbsde;

const int Runs = 200;

var cart = new Cart();
Controller controller;
try
{
    Policy policy = args is [string run] ? Policy.Load(run) : Trainer.Train(cart).Policy;
    controller = new Controller(policy, policy.Configure(cart));
}
catch (Exception error) when (error is ModelException or StorageException)
{
    Console.Error.WriteLine(error.Message);
    return 2;
}

var filter = new SafetyFilter(cart);
double dt = controller.StepSize;
long[] statuses = new long[4];

Console.WriteLine($"{Runs} runs each    hit the wall  final position     free  constrained  infeasible  bad input");
Show("trained policy", RunPolicy);
Show("PID", plant => RunPid(plant, filtered: false));
Show("filtered PID", plant => RunPid(plant, filtered: true));
return 0;

void RunPolicy(Plant plant)
{
    Span<double> force = stackalloc double[1];
    controller.Reset();
    while (!controller.IsPastHorizon)
    {
        ControlStatus status = controller.Step([plant.Position, plant.Velocity], force);
        statuses[(int)status]++;
        plant.Push(force[0], dt);
    }
}

void RunPid(Plant plant, bool filtered)
{
    Span<double> force = stackalloc double[1];
    double integral = 0;
    for (int step = 0; step < cart.Info.Steps; step++)
    {
        double error = cart.Goal - plant.Position;
        force[0] = Math.Clamp((20 * error) + (2 * integral) - (4 * plant.Velocity), -8, 8);
        ControlStatus status = filtered ? filter.Apply([plant.Position, plant.Velocity], force, force) : ControlStatus.Free;
        statuses[(int)status]++;

        // While the filter overrides the PID, its integral would only wind up.
        integral += status == ControlStatus.Free ? error * dt : 0;
        plant.Push(force[0], dt);
    }
}

void Show(string name, Action<Plant> run)
{
    Array.Clear(statuses);
    Plant[] plants = [.. Enumerable.Range(0, Runs).Select(seed => new Plant(seed))];
    Array.ForEach(plants, run);
    Console.WriteLine(
        $"{name,-16} {plants.Count(plant => plant.HitTheWall),12} {plants.Average(plant => plant.Position),15:F3} " +
        $"{statuses[0],8} {statuses[1],12} {statuses[2],11} {statuses[3],10}");
}
