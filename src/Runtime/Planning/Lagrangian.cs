using System.Runtime.CompilerServices;

namespace SafeFbsde.Planning;

/// <summary>The augmented Lagrangian of the filter's rows: a multiplier for each step and row, and a penalty for each row.</summary>
internal sealed class Lagrangian
{
    private const double Growth = 5;

    private readonly double[] _multipliers, _penalties, _sizes;
    private readonly int _rows;

    /// <summary>Sizes the penalties so that breaking a row by its usual slack throughout costs as much as is at stake.</summary>
    public Lagrangian(Problem problem, PlanPath path, double stake)
    {
        (_rows, _multipliers) = (problem.Qp.ModelRows, new double[path.Slacks.Length]);
        double UsualSlack(int row) => Enumerable.Range(0, problem.Steps).Average(step => Math.Abs(path.Slack(step)[row]));
        _sizes = [.. Enumerable.Range(0, _rows).Select(UsualSlack).Select(size => size > 0 ? size : 1)];
        _penalties = Array.ConvertAll(_sizes, size => stake / problem.Steps / (size * size));
    }

    public double Penalty(int row) => _penalties[row];

    /// <summary>How hard a row pushes its slack up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Force(int step, int row, double slack) => Math.Max(0, _multipliers[(step * _rows) + row] - (_penalties[row] * slack));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Merit(PlanPath path)
    {
        double merit = path.Cost;
        for (int i = 0, step = 0; i < _multipliers.Length; step++)
        {
            for (int row = 0; row < _rows; row++, i++)
            {
                double force = Force(step, row, path.Slacks[i]);
                merit += force > 0 || double.IsNaN(force) ? force * force / (2 * _penalties[row]) : 0;
            }
        }

        return merit;
    }

    /// <summary>The most by which a row is broken, as a share of its usual slack.</summary>
    public double Violation(PlanPath path) => Worst(i => -path.Slacks[i]);

    /// <summary>As <see cref="Violation"/>, counting also a row that pushes though it has slack.</summary>
    public double Error(PlanPath path) => Worst(i => Math.Abs(Math.Min(path.Slacks[i], _multipliers[i] / _penalties[i % _rows])));

    /// <summary>Once the path is feasible the penalties stay, since larger ones would only put their rounding into the costates.</summary>
    public void Tighten(PlanPath path)
    {
        for (int i = 0; i < _multipliers.Length; i++)
        {
            _multipliers[i] = Force(i / _rows, i % _rows, path.Slacks[i]);
        }

        Numerics.Dense.Scale(Violation(path) < Plan.MostViolation / 4 ? 1 : Growth, _penalties);
    }

    private double Worst(Func<int, double> amount)
    {
        double worst = 0;
        for (int i = 0; i < _multipliers.Length; i++)
        {
            worst = Math.Max(worst, amount(i) / _sizes[i % _rows]);
        }

        return worst;
    }
}
