namespace SafeFbsde.Runtime.Tests.Training;

public partial class KnownAnswerTests
{
    [Fact]
    public void ALinearQuadraticProblemWithAFullRReachesItsRiccatiCost()
    {
        TrainingResult result = Trainer.Train(new LinearQuadratic(), new TrainingOptions { TestTrajectories = 50_000 });
        double optimum = Riccati([1, -0.5]);
        Near.Relative(optimum, result.Test.Cost, 0.03);
        Assert.True(result.Test.Cost > optimum - (4 * result.Test.CostStdError));
        Near.Relative(optimum, result.Value0, 0.03);
    }

    [Fact]
    public void WithARandomStartTheInitialValueIsAFunctionOfIt()
    {
        var system = new LinearQuadratic { Spread = 1 };
        Policy policy = Trainer.Train(system, new TrainingOptions { Iterations = 600, TestTrajectories = 1 }).Policy;
        foreach (double[] start in new double[][] { [1, -0.5], [1.8, 0.2], [0.3, -1.2], [0.4, 0.1] })
        {
            Near.Relative(Riccati(start), policy.InitialValue(system, start), 0.05);
        }
    }

    /// <summary>By the Cole-Hopf transform the value is -ln E[2/(1 + |x|²)] with |x|² exponential of mean 4, which is 0.3998.</summary>
    [Fact]
    public void TheLogarithmicProblemReachesItsExactValue()
    {
        double exact = -Math.Log(Enumerable.Range(0, 100_000).Select(i => (i + 0.5) / 1000).Sum(s => 2 / (1 + s) * Math.Exp(-s / 4) / 4 / 1000));
        Assert.Equal(0.3998, exact, 1e-4);
        Near.Relative(exact, Trainer.Train(new Logarithmic(), new TrainingOptions { TestTrajectories = 200_000 }).Test.Cost, 0.03);
    }

    [Fact]
    public void NoiseIsScaledOnce()
    {
        Audit audit = Trainer.Train(new Diffusion(), new TrainingOptions { Iterations = 1, TestTrajectories = 40_000 }).Test;
        Near.Relative(0.03, Math.Pow(audit.FinalState["x"].Std, 2), 0.03);
        Assert.Equal(0.03, audit.Cost, 4 * audit.CostStdError);
        Near.Relative(0.03 * Math.Sqrt(2.0 / 40_000), audit.CostStdError, 0.05);
    }

    [Theory]
    [InlineData(1e-3, 1e-3, 1, 1e-4)]
    [InlineData(1e-3, 1e3, 1e2, 1e-4)]
    [InlineData(1e3, 1e-2, 1e-3, 1e6)]
    public void TrainingDoesNotDependOnUnits(double length, double speed, double force, double money)
    {
        var system = new LinearQuadratic { Length = length, Speed = speed, Force = force, Money = money };
        Near.Relative(money * Riccati([1, -0.5]), Trainer.Train(system, new TrainingOptions { TestTrajectories = 20_000 }).Test.Cost, 0.03);
    }

    /// <summary>The least cost of the discrete system, by the backward recursion for V = x'Px + c.</summary>
    private static double Riccati(double[] x)
    {
        const double Dt = 0.02;
        var (a, b) = (new Square(1, Dt, 0.5 * Dt, 1 - (0.2 * Dt)), new Square(0.3 * Dt, 0, Dt, Dt));
        var (q, r, p) = (new Square(2 * Dt, 0, 0, Dt), new Square(0.5 * Dt, 0.2 * Dt, 0.2 * Dt, 0.3 * Dt), new Square(1, 0, 0, 1));
        double constant = 0;
        for (int step = 0; step < 50; step++)
        {
            constant += Dt * ((0.04 * p.A) + (0.16 * p.D));
            p = q + (a.T * p * a) + (-1 * a.T * p * b * (r + (b.T * p * b)).Inverse * b.T * p * a);
        }

        return constant + (p.A * x[0] * x[0]) + (2 * p.B * x[0] * x[1]) + (p.D * x[1] * x[1]);
    }

    private readonly record struct Square(double A, double B, double C, double D)
    {
        public Square T => new(A, C, B, D);

        public Square Inverse => 1 / ((A * D) - (B * C)) * new Square(D, -B, -C, A);

        public static Square operator +(Square x, Square y) => new(x.A + y.A, x.B + y.B, x.C + y.C, x.D + y.D);

        public static Square operator *(double s, Square x) => new(s * x.A, s * x.B, s * x.C, s * x.D);

        public static Square operator *(Square x, Square y) =>
            new((x.A * y.A) + (x.B * y.C), (x.A * y.B) + (x.B * y.D), (x.C * y.A) + (x.D * y.C), (x.C * y.B) + (x.D * y.D));
    }

    [Sde("""
        param spread = 0, length = 1, speed = 1, force = 1, money = 1
        state x, y
        control a, b
        f     = [y*length/speed, 0.5*x*speed/length - 0.2*y]
        G     = [[0.3*length/force, 0], [speed/force, speed]]
        Sigma = diag(0.2*length, 0.4*speed)
        start x ~ uniform(length*(1 - spread), length*(1 + spread)), y ~ normal(-0.5*speed, spread*speed/2)
        cost running  money*(2*(x/length)^2 + (y/speed)^2 + 0.5*(a/force)^2 + 0.4*a*b/force + 0.3*b^2)
        cost terminal money*((x/length)^2 + (y/speed)^2)
        horizon 1 step 0.02
        """)]
    private sealed partial class LinearQuadratic;

    [Sde("""
        state x[2]
        control u[2]
        noise w[2]
        x[i]' = 2*u[i] + sqrt(2)*w[i] for i in 1..2
        cost running  u[1]^2 + u[2]^2
        cost terminal ln((1 + x[1]^2 + x[2]^2)/2)
        horizon 1 step 0.01
        """)]
    private sealed partial class Logarithmic;

    [Sde("""
        state x
        noise w
        x' = 0.1*w
        cost terminal x^2
        horizon 3 step 0.02
        """)]
    private sealed partial class Diffusion;
}
