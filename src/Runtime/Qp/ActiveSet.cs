using System.Runtime.CompilerServices;

namespace SafeFbsde.Qp;

/// <summary>
/// The rows A that hold with equality, their multipliers, and the factor of A R⁻¹ A'. Work grows with these rows alone.
/// </summary>
internal sealed class ActiveSet(QpStructure structure, SparseRows rows, int reserve)
{
    /// <summary>A row counts as a combination of others below this squared sine. Rounding to float leaves about 1e-14.</summary>
    private const double Dependence = 1e-12;

    /// <summary>Below this squared sine, the error of a subtraction may be as large as its result.</summary>
    private const double Cancellation = 1e-3;

    private readonly CholeskyFactor _factor = new(Math.Min(structure.Rows, reserve));
    private readonly int[] _rows = new int[structure.Rows];
    private readonly bool[] _contains = new bool[structure.Rows];
    private readonly double[] _multipliers = new double[structure.Rows], _norms = new double[structure.Rows];
    private readonly double[] _column = new double[structure.Rows], _change = new double[structure.Rows];
    private readonly double[] _direction = new double[structure.Controls];

    public int Count => _factor.Count;

    public ReadOnlySpan<int> Rows => _rows.AsSpan(0, Count);

    public Span<double> Multipliers => _multipliers.AsSpan(0, Count);

    /// <summary>c R⁻¹ c' of each active row.</summary>
    public ReadOnlySpan<double> SquaredNorms => _norms.AsSpan(0, Count);

    /// <summary>When positive, the model's rows may be broken at a price of violation²/(2 Softness). Control limits may not.</summary>
    public double Softness { get; private set; }

    public bool Contains(int row) => _contains[row];

    public void Reset(double softness)
    {
        foreach (int row in Rows)
        {
            _contains[row] = false;
        }

        _factor.Clear();
        Softness = softness;
    }

    /// <summary>The violation of a row for each unit of its multiplier. The floor keeps the factor positive definite.</summary>
    public double Compliance(int row, double squaredNorm) =>
        Softness > 0 && row < structure.ModelRows ? Math.Max(Softness, 10 * Dependence * squaredNorm) : 0;

    /// <summary>How fast a new row's violation falls as its multiplier grows; 0 if it is a combination of the active rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Curvature(int row, double squaredNorm)
    {
        Array.Clear(_direction);
        rows.AddDirection(row, 1, _direction);
        for (int i = 0; i < Count; i++)
        {
            _column[i] = rows.Dot(_rows[i], _direction);
        }

        double curvature = squaredNorm + Compliance(row, squaredNorm) - _factor.SolveLower(_column);
        bool doubtful = Softness == 0 && curvature < Cancellation * squaredNorm;
        return curvature > Dependence * squaredNorm && (!doubtful || SquaredResidual() > Dependence * squaredNorm) ? curvature : 0;
    }

    /// <summary>How fast each active multiplier falls as that of the row last given to <see cref="Curvature"/> grows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> Exchange()
    {
        _column.AsSpan(0, Count).CopyTo(_change);
        _factor.SolveUpper(_change);
        return _change.AsSpan(0, Count);
    }

    /// <summary>Adds the row last given to <see cref="Curvature"/>.</summary>
    public void Add(int row, double squaredNorm, double curvature, double multiplier)
    {
        (_rows[Count], _norms[Count], _multipliers[Count], _contains[row]) = (row, squaredNorm, multiplier, true);
        _factor.Append(_column, curvature);
    }

    /// <summary>Adds a row unless it is zero or a combination of the others.</summary>
    public void TryAdd(int row, double multiplier)
    {
        double squaredNorm = rows.SquaredNorm(row);
        if (squaredNorm > 0 && Curvature(row, squaredNorm) is > 0 and var curvature)
        {
            Add(row, squaredNorm, curvature, multiplier);
        }
    }

    public void RemoveAt(int index)
    {
        _contains[_rows[index]] = false;
        int later = Count - index - 1;
        Array.Copy(_rows, index + 1, _rows, index, later);
        Array.Copy(_norms, index + 1, _norms, index, later);
        Array.Copy(_multipliers, index + 1, _multipliers, index, later);
        _factor.Remove(index);
    }

    /// <summary>Moves u and the multipliers so that the active rows hold with equality. A second call removes rounding error.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Tighten(Span<double> u)
    {
        for (int i = 0; i < Count; i++)
        {
            _change[i] = rows.Dot(_rows[i], u) - rows.D[_rows[i]] - (Compliance(_rows[i], _norms[i]) * _multipliers[i]);
        }

        Cancel(u, Multipliers);
    }

    /// <summary>As <see cref="Tighten"/> with d = 0, for a direction v and multipliers of the caller's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Project(Span<double> v, Span<double> multipliers)
    {
        for (int i = 0; i < Count; i++)
        {
            _change[i] = rows.Dot(_rows[i], v) - (Compliance(_rows[i], _norms[i]) * multipliers[i]);
        }

        Cancel(v, multipliers);
    }

    /// <summary>
    /// The curvature of hard rows as a sum of squares, in which rounding counts only to second order. It serves only as a test:
    /// the factor stays stable only with the pivot that its own subtraction gave.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double SquaredResidual()
    {
        ReadOnlySpan<double> exchange = Exchange();
        for (int i = 0; i < exchange.Length; i++)
        {
            rows.AddDirection(_rows[i], -exchange[i], _direction);
        }

        return rows.SquaredLength(_direction);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Cancel(Span<double> v, Span<double> multipliers)
    {
        _factor.SolveLower(_change);
        _factor.SolveUpper(_change);
        for (int i = 0; i < Count; i++)
        {
            multipliers[i] += _change[i];
            rows.AddDirection(_rows[i], -_change[i], v);
        }
    }
}
