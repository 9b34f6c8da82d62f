using SafeFbsde.Systems;
using static System.Math;

namespace SafeFbsde.Generator.Tests;

/// <summary>C and d as Pereira, Wang, Exarchos and Theodorou (CoRL 2020) derive them by hand in their supplement.</summary>
public sealed class PaperTests
{
    [Fact]
    public void Pendulum() => Check(new Pendulum { M = 3, Sigma = 0.7 }, x =>
    {
        const double I = 3 * 0.5 * 0.5, Mu = 0.05, Low = 2 * PI / 3, High = 4 * PI / 3;
        (double theta, double omega) = (x[0], x[1]);
        double h = ((High - theta) * (theta - Low)) - (Mu * omega * omega);
        double lfh = (omega * (High - (2 * theta) + Low)) + (((0.1 / I * omega) + (9.81 / 0.5 * Sin(theta))) * 2 * Mu * omega);
        return [([2 * Mu * omega / I], (0.5 * h) - (Mu * 0.7 * 0.7) + lfh)];
    });

    [Fact]
    public void CartPoleSwingUp() => Check(new CartPoleSwingUp(), x => [Cart(x, reach: 5, mu: 0.1, gamma: 1)]);

    [Fact]
    public void CartPoleBalance() => Check(new CartPoleBalance(), x => [Pole(x, mu: 0.1, gamma: 1)]);

    [Fact]
    public void CartPoleBalanceBoth() =>
        Check(new CartPoleBalanceBoth(), x => [Cart(x, reach: 10, mu: 0.01, gamma: 10), Pole(x, mu: 10, gamma: 100)]);

    [Fact]
    public void CarObstacles() => Check(new CarObstacles(), x => new (double X, double Y)[] { (1, 1), (1, 0), (0, 2) }.Select(obstacle =>
    {
        const double Mu = 0.05;
        (double dx, double dy, double theta, double v) = (x[0] - obstacle.X, x[1] - obstacle.Y, x[2], x[3]);
        double h = (dx * dx) + (dy * dy) - (0.3 * 0.3) - (Mu * v * v);
        return (new[] { 0, 2 * Mu * v }, h - (Mu * 0.1 * 0.1) + (2 * dx * v * Cos(theta)) + (2 * dy * v * Sin(theta)));
    }));

    [Fact]
    public void FourCars() => Check(new FourCars(), x =>
        from i in Enumerable.Range(0, 4)
        from j in Enumerable.Range(i + 1, 3 - i)
        select Pair(x[..4], x[4..8], x[8..12], x[12..], i, j));

    private static (double[], double) Pair(double[] px, double[] py, double[] theta, double[] v, int i, int j)
    {
        const double Mu = 0.1;
        (double dx, double dy) = (px[i] - px[j], py[i] - py[j]);
        double h = (dx * dx) + (dy * dy) - (0.1 * 0.1) - (Mu * ((v[i] * v[i]) + (v[j] * v[j])));
        double Closing(int k) => (2 * dx * v[k] * Cos(theta[k])) + (2 * dy * v[k] * Sin(theta[k]));
        double[] c = new double[8];
        (c[4 + i], c[4 + j]) = (2 * Mu * v[i], 2 * Mu * v[j]);
        return (c, h - (2 * Mu * 0.1 * 0.1) + Closing(i) - Closing(j));
    }

    private static (double[], double) Cart(double[] x, double reach, double mu, double gamma)
    {
        (double p, double theta, double v, double omega) = (x[0], x[1], x[2], x[3]);
        double f3 = 0.01 * Sin(theta) * ((0.5 * omega * omega) + (9.81 * Cos(theta))) / Mass(theta);
        double h = ((reach - p) * (p + reach)) - (mu * v * v);
        return ([2 * mu * v / Mass(theta)], (gamma * h) - mu - (2 * p * v) - (2 * mu * v * f3));
    }

    private static (double[], double) Pole(double[] x, double mu, double gamma)
    {
        const double Low = PI / 2, High = 3 * PI / 2;
        (double theta, double omega) = (x[1], x[3]);
        double f4 = ((-0.01 * 0.5 * omega * omega * Cos(theta) * Sin(theta)) - (1.01 * 9.81 * Sin(theta))) / (0.5 * Mass(theta));
        double h = ((High - theta) * (theta - Low)) - (mu * omega * omega);
        double d = (gamma * h) - mu + ((High - (2 * theta) + Low) * omega) - (2 * mu * omega * f4);
        return ([-2 * mu * omega * Cos(theta) / (0.5 * Mass(theta))], d);
    }

    private static double Mass(double theta) => 1 + (0.01 * Sin(theta) * Sin(theta));

    private static void Check(SdeSystem system, Func<double[], IEnumerable<(double[] C, double D)>> byHand)
    {
        var random = new Random(1);
        for (int trial = 0; trial < 50; trial++)
        {
            double[] x = system.Start().Move(3, random.Point(system.Info.States.Count));
            Near.Equal(
                [.. byHand(x).SelectMany(row => row.C.Append(row.D))], [.. system.Constraints(x).SelectMany(row => row.C.Append(row.D))], 1e-11);
        }
    }
}
