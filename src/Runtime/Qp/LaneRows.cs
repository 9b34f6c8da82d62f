using System.Numerics;
using System.Runtime.CompilerServices;

namespace SafeFbsde.Qp;

/// <summary>As <see cref="SparseRows"/>, with one QP a lane.</summary>
internal sealed class LaneRows(QpStructure structure)
{
    private readonly int[] _start = structure.RowStart, _columns = structure.Columns;
    private readonly float[] _inverse = Array.ConvertAll(structure.Inverse, value => (float)value);
    private readonly int _controls = structure.Controls;
    private readonly bool _diagonal = structure.IsDiagonal;

    public Vector<float>[] C { get; } = Array.ConvertAll(structure.FixedC, value => new Vector<float>((float)value));

    public Vector<float>[] D { get; } = Array.ConvertAll(structure.FixedD, value => new Vector<float>((float)value));

    /// <summary>c_i v.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<float> Dot(int row, ReadOnlySpan<Vector<float>> v)
    {
        Vector<float> sum = default;
        for (int e = _start[row], end = _start[row + 1]; e < end; e++)
        {
            sum = Vector.MultiplyAddEstimate(C[e], v[_columns[e]], sum);
        }

        return sum;
    }

    /// <summary>v += scale R⁻¹ c_i'.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddDirection(int row, Vector<float> scale, Span<Vector<float>> v)
    {
        for (int e = _start[row], end = _start[row + 1]; e < end; e++)
        {
            AddColumn(_columns[e], scale * C[e], v);
        }
    }

    /// <summary>Undoes <see cref="AddDirection"/> on a v that was zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ClearDirection(int row, Span<Vector<float>> v)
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
    public void Minimise(ReadOnlySpan<Vector<float>> q, Span<Vector<float>> v)
    {
        for (int i = 0; i < _controls; i++)
        {
            Vector<float> sum = default;
            for (int j = _diagonal ? i : 0, end = _diagonal ? i + 1 : _controls; j < end; j++)
            {
                sum -= q[j] * _inverse[(i * _controls) + j];
            }

            v[i] = sum;
        }
    }

    /// <summary>Copies one lane of a row to the scalar solver's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyRow(int row, int lane, SparseRows target)
    {
        target.D[row] = D[row].Lane(lane);
        for (int e = _start[row], end = _start[row + 1]; e < end; e++)
        {
            target.C[e] = C[e].Lane(lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddColumn(int column, Vector<float> scale, Span<Vector<float>> v)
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
