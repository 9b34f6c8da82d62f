using System.Runtime.CompilerServices;

namespace SafeFbsde.Qp;

/// <summary>The rows of one QP in double, with the sizes that the exact solver judges them by.</summary>
internal sealed class SparseRows(QpStructure structure) : ConstraintRows<double>(structure)
{
    private readonly int[] _start = structure.RowStart, _columns = structure.Columns;
    private readonly double[] _weight = structure.R, _inverse = structure.Inverse;
    private readonly int _controls = structure.Controls;
    private readonly bool _diagonal = structure.IsDiagonal;

    /// <summary>Lists the rows with c_i u &gt; d_i, and returns how many there are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Violated(ReadOnlySpan<double> u, Span<int> found)
    {
        (int[] start, int[] columns, double[] c, double[] d) = (_start, _columns, C, D);
        int count = 0;
        for (int row = 0, e = 0; row < d.Length; row++)
        {
            double sum = 0;
            for (int end = start[row + 1]; e < end; e++)
            {
                sum += c[e] * u[columns[e]];
            }

            found[count] = row;
            count += sum > d[row] ? 1 : 0;
        }

        return count;
    }

    /// <summary>The size of the numbers in c_i u - d_i when u came from <paramref name="origin"/>, which sets its rounding error.</summary>
    public double Magnitude(int row, ReadOnlySpan<double> u, ReadOnlySpan<double> origin)
    {
        double sum = Math.Abs(D[row]);
        for (int e = _start[row]; e < _start[row + 1]; e++)
        {
            sum += Math.Abs(C[e]) * (Math.Abs(u[_columns[e]]) + Math.Abs(origin[_columns[e]]));
        }

        return sum;
    }

    /// <summary>c_i R⁻¹ c_i'.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double SquaredNorm(int row)
    {
        double sum = 0;
        for (int e = _start[row]; e < _start[row + 1]; e++)
        {
            for (int f = _diagonal ? e : _start[row], end = _diagonal ? e + 1 : _start[row + 1]; f < end; f++)
            {
                sum += C[e] * C[f] * _inverse[(_columns[e] * _controls) + _columns[f]];
            }
        }

        return sum;
    }

    /// <summary>v' R v.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double SquaredLength(ReadOnlySpan<double> v)
    {
        double sum = 0;
        for (int i = 0; i < _controls; i++)
        {
            for (int j = _diagonal ? i : 0, end = _diagonal ? i + 1 : _controls; j < end; j++)
            {
                sum += v[i] * _weight[(i * _controls) + j] * v[j];
            }
        }

        return sum;
    }
}
