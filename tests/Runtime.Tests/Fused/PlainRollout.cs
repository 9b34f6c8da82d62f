using System.Numerics;
using SafeFbsde.Control;
using SafeFbsde.Engines;
using SafeFbsde.Network;
using SafeFbsde.Runtime.Tests.Network;

namespace SafeFbsde.Runtime.Tests.Fused;

/// <summary>The paper's Algorithm 1 in double, a trajectory at a time, from f, G and Sigma.</summary>
internal sealed class PlainRollout(Problem problem, NetworkDescription description, Pass pass)
{
    private readonly SafetyFilter _filter = new(problem.Model);
    private readonly ScalarTerms _terms = problem.Model.CreateScalarTerms();

    public double MeanLoss(double[] weights) => Enumerable.Range(0, pass.Trajectories).Average(number => Loss(weights, number));

    private double Loss(double[] weights, int number)
    {
        Vector<float>[] start = new Vector<float>[problem.States], noise = new Vector<float>[problem.Steps * problem.Noises];
        problem.Start.Sample(pass.Noise, number, start);
        pass.Noise.Increments(number, (float)Math.Sqrt(problem.StepSize), noise);
        var network = new PlainNetwork(description, weights);
        double[] x = [.. start.Select(lanes => (double)lanes[0])], u = new double[problem.Controls], running = [0];
        double value = problem.Value.At(pass.ValueCoefficients, x), cost = 0, dt = problem.StepSize;
        for (int step = 0; step < problem.Steps; step++)
        {
            double[] vx = Act(network, step, x, u), dw = [.. noise.Skip(step * problem.Noises).Take(problem.Noises).Select(lanes => (double)lanes[0])];
            _terms.Advance(step * dt, dt, x, u, dw, new double[x.Length], new double[x.Length], running);
            double[] shock = Times(problem.Model.Diffusion(x, step * dt), dw), push = Times(problem.Model.Actuation(x, step * dt), u);
            double[] drift = problem.Model.Drift(x, step * dt);
            (value, cost) = (value - running[0] + Times([vx], shock)[0], cost + running[0]);
            x = [.. x.Select((state, i) => state + ((drift[i] + push[i]) * dt) + shock[i])];
        }

        double[] phi = [0], gradient = new double[x.Length];
        _terms.Terminal(problem.Steps * dt, x, phi, gradient);
        LossWeights loss = pass.Loss;
        return (loss.A * Math.Pow(value - phi[0], 2)) + (loss.B * Act(network, problem.Steps, x, u).Zip(gradient, (a, b) => (a - b) * (a - b)).Sum()) +
            (loss.C * phi[0] * phi[0]) + (loss.D * gradient.Sum(slope => slope * slope)) + (loss.E * (cost + phi[0]));
    }

    /// <summary>Writes the control, and returns Vx. A plan's Vx is left at zero, since its loss does not read it.</summary>
    private double[] Act(PlainNetwork network, int step, double[] x, double[] u)
    {
        double t = step * problem.StepSize;
        if (pass.Law is ValueGradientLaw paper)
        {
            double[] output = network.Step([.. x.Select((value, i) => (value - paper.InputOffset[i]) * paper.InputScale[i])]);
            double[] vx = [.. output.Zip(paper.OutputScale, (y, scale) => y * scale)];
            _filter.Minimise(x, vx, u, t);
            return vx;
        }

        var plan = (PlanLaw)pass.Law;
        int k = step;
        double[] error = [.. x.Zip(plan.Path.Skip(k * x.Length), (a, b) => a - b)];
        IEnumerable<double> clock = Enumerable.Range(1, PlanLaw.ClockInputs).Select(j => Math.Cos(j * Math.PI * k / problem.Steps));
        double[] correction = Times(Rows(plan.OutputScale, u.Length), network.Step([.. error.Zip(plan.InputScale, (e, s) => e * s), .. clock]));
        double[] feedback = Times(Rows(plan.Gains, x.Length)[(k * u.Length)..], error);
        _filter.Apply(x, [.. correction.Select((value, j) => plan.Controls[(k * u.Length) + j] + feedback[j] + value)], u, t);
        return new double[x.Length];
    }

    private static double[][] Rows(float[] matrix, int width) => [.. matrix.Select(value => (double)value).Chunk(width)];

    private static double[] Times(double[][] matrix, double[] vector) => [.. matrix.Select(row => row.Zip(vector, (a, b) => a * b).Sum())];
}
