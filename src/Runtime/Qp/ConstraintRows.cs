using System.Runtime.CompilerServices;
using SafeFbsde.Numerics;

namespace SafeFbsde.Qp;

/// <summary>The rows c_i u &lt;= d_i of one QP in double, or of one a lane, and the products with them and R⁻¹ that solvers need.</summary>
internal class ConstraintRows<T>(QpStructure structure)
    where T : unmanaged
{
    private readonly int[] _start = structure.RowStart, _columns = structure.Columns;
    private readonly T[] _inverse = Array.ConvertAll(structure.Inverse, Arithmetic.Of<T>);
    private readonly int _controls = structure.Controls;
    private readonly bool _diagonal = structure.IsDiagonal;

    public T[] C { get; } = Array.ConvertAll(structure.FixedC, Arithmetic.Of<T>);

    public T[] D { get; } = Array.ConvertAll(structure.FixedD, Arithmetic.Of<T>);

    /// <summary>c_i v.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Dot(int row, ReadOnlySpan<T> v)
    {
        T sum = default;
        for (int e = _start[row], end = _start[row + 1]; e < end; e++)
        {
            sum = Arithmetic.MultiplyAdd(C[e], v[_columns[e]], sum);
        }

        return sum;
    }

    /// <summary>v += scale R⁻¹ c_i'.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddDirection(int row, T scale, Span<T> v)
    {
        for (int e = _start[row], end = _start[row + 1]; e < end; e++)
        {
            AddColumn(_columns[e], scale * C[e], v);
        }
    }

    /// <summary>Undoes <see cref="AddDirection"/> on a v that was zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ClearDirection(int row, Span<T> v)
    {
        if (!_diagonal)
        {
            v.Clear();
            return;
        }

        for (int e = _start[row], end = _start[row + 1]; e < end; e++)
        {
            v[_columns[e]] = default;
        }
    }

    /// <summary>v = -R⁻¹ q.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Minimise(ReadOnlySpan<T> q, Span<T> v)
    {
        for (int i = 0; i < _controls; i++)
        {
            T sum = default;
            for (int j = _diagonal ? i : 0, end = _diagonal ? i + 1 : _controls; j < end; j++)
            {
                sum -= q[j] * _inverse[(i * _controls) + j];
            }

            v[i] = sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddColumn(int column, T scale, Span<T> v)
    {
        if (_diagonal)
        {
            v[column] += scale * _inverse[column * (_controls + 1)];
            return;
        }

        for (int j = 0; j < _controls; j++)
        {
            v[j] += scale * _inverse[(column * _controls) + j];
        }
    }
}
