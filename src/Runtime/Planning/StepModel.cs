using System.Runtime.CompilerServices;
using SafeFbsde.Numerics;
using SafeFbsde.Plants;
using SafeFbsde.Qp;

namespace SafeFbsde.Planning;

/// <summary>
/// One noise-free step of a problem and its first derivatives, from the generated code. A point is the states and then the
/// controls. Each thread needs its own.
/// </summary>
internal sealed class StepModel
{
    private readonly Problem _problem;
    private readonly PlantStep<double> _plant;
    private readonly SparseRows _rows;
    private readonly int _states;
    private readonly double[] _times, _noNoise, _shock, _zero, _seed, _next, _h, _cBar, _dBar, _scalar = [0];
    private readonly bool[] _isActive;

    public StepModel(Problem problem)
    {
        (_problem, Terms, _rows, _states) = (problem, problem.Model.CreateScalarTerms(), new SparseRows(problem.Qp), problem.States);
        (_noNoise, _shock, _zero, _seed) = (new double[problem.IncrementsAStep], new double[_states], new double[_states], new double[_states]);
        (_h, _dBar, _isActive) = (new double[problem.Qp.ModelRows], new double[problem.Qp.ModelRows], new bool[problem.Qp.ModelRows]);
        (_cBar, _next) = (new double[problem.Qp.ModelEntries], new double[_states]);
        _plant = problem.CreateStep(problem.Model);
        _times = [.. Enumerable.Range(0, problem.Steps + 1).Select(step => _plant.Time(step))];
    }

    public ScalarTerms Terms { get; }

    public double Time(int step) => _times[step];

    /// <returns>The step's running cost.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Advance(int step, ReadOnlySpan<double> point, Span<double> next)
    {
        _plant.Advance(step, point[.._states], point[_states..], _noNoise, next, _shock, _scalar);
        return _scalar[0];
    }

    public double TerminalCost(ReadOnlySpan<double> x)
    {
        Terms.Terminal(_times[^1], x, _scalar, _shock);
        return _scalar[0];
    }

    /// <summary>The next state's derivatives by the point, a row a state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Jacobian(int step, ReadOnlySpan<double> point, double[] jacobian)
    {
        for (int i = 0; i < _states; i++)
        {
            _seed[i] = 1;
            Adjoint(step, point, _seed, 0, jacobian.Row(i, point.Length));
            _seed[i] = 0;
        }
    }

    /// <summary>Of the step's running cost, or at the last step of the terminal cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CostGradient(int step, ReadOnlySpan<double> point, Span<double> gradient)
    {
        if (step < _problem.Steps)
        {
            Adjoint(step, point, _zero, 1, gradient);
            return;
        }

        gradient.Clear();
        Terms.Terminal(_times[step], point[.._states], _scalar, gradient[.._states]);
        DropNonFinite(gradient);
    }

    /// <summary>d - C u for each of the filter's rows, or each side's slack at the next state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Slack(int step, ReadOnlySpan<double> point, Span<double> slack)
    {
        if (_problem.PlansOnSides)
        {
            Advance(step, point, _next);
            Terms.Sides(_times[step + 1], _next, slack);
            return;
        }

        if (!slack.IsEmpty)
        {
            Terms.Constraints(_times[step], point[.._states], _rows.C, _rows.D, _h);
        }

        for (int row = 0; row < slack.Length; row++)
        {
            slack[row] = _rows.D[row] - _rows.Dot(row, point[_states..]);
        }
    }

    /// <summary>Call after <see cref="Slack"/> at the same point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SlackGradient(int step, ReadOnlySpan<double> point, int row, Span<double> gradient)
    {
        if (_problem.PlansOnSides)
        {
            _dBar[row] = 1;
            Terms.SidesAdjoint(_times[step + 1], _next, _dBar, _seed);
            Adjoint(step, point, _seed, 0, gradient);
            Array.Clear(_seed);
            _dBar[row] = 0;
            return;
        }

        QpStructure qp = _problem.Qp;
        gradient.Clear();
        for (int e = qp.RowStart[row]; e < qp.RowStart[row + 1]; e++)
        {
            (_cBar[e], gradient[_states + qp.Columns[e]]) = (-point[_states + qp.Columns[e]], -_rows.C[e]);
        }

        (_isActive[row], _dBar[row]) = (true, 1);
        Terms.ConstraintsAdjoint(_times[step], point[.._states], _isActive, _cBar, _dBar, gradient[.._states]);
        (_isActive[row], _dBar[row]) = (false, 0);
        _cBar.AsSpan(qp.RowStart[row]..qp.RowStart[row + 1]).Clear();
        DropNonFinite(gradient);
    }

    /// <summary>A term such as sqrt(x^2) has no derivative at some points, and a path often starts on one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void DropNonFinite(Span<double> gradient)
    {
        foreach (ref double entry in gradient)
        {
            entry = double.IsFinite(entry) ? entry : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Adjoint(int step, ReadOnlySpan<double> point, ReadOnlySpan<double> nextBar, double costBar, Span<double> pointBar)
    {
        pointBar.Clear();
        _scalar[0] = costBar;
        _plant.AdvanceAdjoint(
            step, point[.._states], point[_states..], _noNoise, nextBar, _zero, _scalar, pointBar[.._states], pointBar[_states..]);
        DropNonFinite(pointBar);
    }
}
