using System.Globalization;

namespace SafeFbsde.TestSupport;

/// <summary>
/// A seeded <see cref="Regulator"/> with numbers near 1, written as a model in which each state and control has its own unit and
/// offset, and time and cost have units too. Any 24 seeds in a row give every mix of stability, noise, terminal cost and kind of start.
/// </summary>
public sealed class RandomLinearQuadratic
{
    /// <summary>The share of the optimum by which a trained policy may exceed it.</summary>
    public const double Tolerance = 0.02;

    private readonly Random _random;
    private readonly Regulator _regulator;
    private readonly Scale[] _states, _controls;
    private readonly Dense[] _gains;

    public RandomLinearQuadratic(int seed)
    {
        _random = new Random(seed);
        (bool unstable, bool noisy, bool terminal) = ((seed & 1) != 0, (seed & 2) != 0, (seed & 4) != 0);
        StartKind start = (seed % 3) switch { 0 => StartKind.Fixed, 1 => StartKind.Uniform, _ => StartKind.Normal };
        int n = _random.Next(2, 7), m = _random.Next(1, Math.Min(n, 3) + 1);
        _regulator = new Regulator(
            unstable ? Unstable(n) : Stable(n), Draw(n, m), (noisy ? Between(0.1, 0.4) : 0) * Draw(n, n), Positive(n),
            Decades(-2, 0) * Positive(m), (terminal ? Decades(0, 1) : 0) * Positive(n), _random.Next(40, 101), Between(0.02, 0.04));
        (_states, _controls) = (Scales(n), Scales(m));
        (double timeUnit, double costUnit) = (Decades(-3, 3), Decades(-6, 6));

        double[] mean = [.. _states.Select(_ => Between(0.5, 1.5) * (_random.Next(2) == 0 ? 1 : -1))];
        double spread = start == StartKind.Fixed ? 0 : Between(0.1, 0.5);
        double variance = spread * spread / (start == StartKind.Uniform ? 3 : 1);
        (double cost, _gains) = _regulator.Solve((Dense.Column(mean) * Dense.Column(mean).T) + (variance * Dense.Identity(n)));

        (Seed, Optimum) = (seed, costUnit * cost);
        TestTrajectories = noisy || spread > 0 ? 100_000 : 64;
        Text = Write(timeUnit, costUnit, noisy, terminal) + string.Concat(mean.Select((z, i) => Start(i, start, z, spread)));
    }

    public int Seed { get; }

    public string Text { get; }

    /// <summary>The least expected cost of the discrete problem, in the model's unit.</summary>
    public double Optimum { get; }

    /// <summary>Enough to bring a good policy's standard error under a quarter of <see cref="Tolerance"/>.</summary>
    public int TestTrajectories { get; }

    /// <summary>The optimal control, in the model's units.</summary>
    public double[] Control(int step, double[] x)
    {
        Dense v = -1 * _gains[step] * Dense.Column([.. x.Zip(_states, (value, scale) => scale.Remove(value))]);
        return [.. _controls.Select((scale, i) => scale.Apply(v[i, 0]))];
    }

    /// <summary>How far the tested cost is above the optimum, as a share of it; infinite if a trajectory diverged.</summary>
    public double Excess(Audit test) => test.NonFinite > 0 ? double.PositiveInfinity : (test.Cost / Optimum) - 1;

    /// <summary>Within the tolerance above the optimum, and no further below it than sampling and single precision explain.</summary>
    public bool IsMetBy(Audit test) => Excess(test) <= Tolerance && Excess(test) >= -(4 * test.CostStdError / Optimum) - 1e-3;

    private static string Number(double value) => (value + 0.0).ToString("R", CultureInfo.InvariantCulture);

    private static string List(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";

    private static string Matrix(string name, Dense matrix) =>
        $"param {name}[{matrix.Rows}, {matrix.Columns}] = " +
        List(Enumerable.Range(0, matrix.Rows).Select(i => List(Enumerable.Range(0, matrix.Columns).Select(j => Number(matrix[i, j])))));

    private static string Units(string name, Scale[] scales) =>
        $"param {name}Unit[{scales.Length}] = {List(scales.Select(scale => Number(scale.Unit)))}, " +
        $"{name}Offset[{scales.Length}] = {List(scales.Select(scale => Number(scale.Offset)))}";

    private string Write(double timeUnit, double costUnit, bool noisy, bool terminal) => $"""
        const n = {_states.Length}, m = {_controls.Length}, timeUnit = {Number(timeUnit)}, costUnit = {Number(costUnit)}
        const dt = {Number(_regulator.Dt)}*timeUnit
        {Units("x", _states)}
        {Units("u", _controls)}
        {Matrix("A", _regulator.A)}
        {Matrix("B", _regulator.B)}
        {Matrix("Q", _regulator.Q)}
        {Matrix("R", _regulator.R)}
        {(terminal ? Matrix("F", _regulator.F) : "")}
        {(noisy ? Matrix("S", _regulator.Sigma) : "")}
        state x[n]
        control u[m]
        {(noisy ? "noise w[n]" : "")}
        let z(i) = x[i]/xUnit[i] - xOffset[i]
        let v(i) = u[i]/uUnit[i] - uOffset[i]
        let drift(i) = (sum(A[i, j]*z(j) for j in 1..n) + sum(B[i, j]*v(j) for j in 1..m))/timeUnit
        x[i]' = xUnit[i]*(drift(i){(noisy ? " + sum(S[i, j]*w[j] for j in 1..n)/sqrt(timeUnit)" : "")}) for i in 1..n
        cost running costUnit/timeUnit*sum(Q[i, j]*z(i)*z(j) for i in 1..n, j in 1..n)
        cost running costUnit/timeUnit*sum(R[i, j]*v(i)*v(j) for i in 1..m, j in 1..m)
        {(terminal ? "cost terminal costUnit*sum(F[i, j]*z(i)*z(j) for i in 1..n, j in 1..n)" : "")}
        horizon {_regulator.Steps}*dt step dt

        """;

    private string Start(int i, StartKind kind, double mean, double spread) => $"start x[{i + 1}] " + kind switch
    {
        StartKind.Uniform => $"~ uniform({Number(_states[i].Apply(mean - spread))}, {Number(_states[i].Apply(mean + spread))})\n",
        StartKind.Normal => $"~ normal({Number(_states[i].Apply(mean))}, {Number(_states[i].Unit * spread)})\n",
        _ => $"= {Number(_states[i].Apply(mean))}\n",
    };

    private double Between(double low, double high) => low + ((high - low) * _random.NextDouble());

    private double Decades(double low, double high) => Math.Pow(10, Between(low, high));

    private Dense Draw(int rows, int columns) => new(rows, columns, (_, _) => Between(-1, 1));

    private Dense Positive(int size)
    {
        Dense root = Draw(size, size);
        return (1.0 / size * root * root.T) + (0.2 * Dense.Identity(size));
    }

    /// <summary>A rotation with damping in every direction.</summary>
    private Dense Stable(int size)
    {
        Dense turn = Draw(size, size);
        return turn - turn.T - Positive(size);
    }

    /// <summary>The trace is positive, so some mode grows.</summary>
    private Dense Unstable(int size)
    {
        Dense a = 1.5 * Draw(size, size);
        return a + ((Between(0.1, 1) - (a.Trace / size)) * Dense.Identity(size));
    }

    private Scale[] Scales(int count) =>
        [.. Enumerable.Range(0, count).Select(_ => new Scale(Decades(-3, 3), _random.Next(3) == 0 ? 0 : Between(-300, 300)))];

    private readonly record struct Scale(double Unit, double Offset)
    {
        public double Apply(double plain) => Unit * (plain + Offset);

        public double Remove(double value) => (value / Unit) - Offset;
    }
}
