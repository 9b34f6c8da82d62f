using System.Runtime.CompilerServices;
using SafeFbsde.Numerics;

namespace SafeFbsde.Qp;

/// <summary>
/// What does not change between the QPs min u'Ru/2 + q'u, C u &lt;= d of one model: R, the control limits and the sparsity of C.
/// Each finite control limit is one more row, after the model's own.
/// </summary>
internal sealed class QpStructure
{
    /// <exception cref="ModelException">R is not positive definite.</exception>
    public QpStructure(double[] r, double[] lower, double[] upper, IEnumerable<IReadOnlyList<int>> rows)
    {
        (R, Lower, Upper) = (r, lower, upper);
        Inverse = Invert(r, Controls);
        IsDiagonal = Enumerable.Range(0, r.Length).All(i => r[i] == 0 || i % (Controls + 1) == 0);

        List<int> starts = [0], columns = [];
        foreach (IReadOnlyList<int> row in rows)
        {
            columns.AddRange(row);
            starts.Add(columns.Count);
        }

        (ModelRows, ModelEntries) = (starts.Count - 1, columns.Count);
        List<double> c = [.. new double[ModelEntries]], d = [.. new double[ModelRows]];
        for (int j = 0; j < Controls; j++)
        {
            foreach ((double sign, double bound) in new[] { (-1.0, lower[j]), (1.0, upper[j]) }.Where(side => double.IsFinite(side.Item2)))
            {
                columns.Add(j);
                starts.Add(columns.Count);
                c.Add(sign);
                d.Add(sign * bound);
            }
        }

        (RowStart, Columns, FixedC, FixedD) = ([.. starts], [.. columns], [.. c], [.. d]);
    }

    public int Controls => Lower.Length;

    /// <summary>The model's rows and the control limits.</summary>
    public int Rows => FixedD.Length;

    public int ModelRows { get; }

    public int ModelEntries { get; }

    /// <summary>Row i has the entries from RowStart[i] up to RowStart[i + 1].</summary>
    public int[] RowStart { get; }

    /// <summary>The control that each entry multiplies.</summary>
    public int[] Columns { get; }

    /// <summary>C with the control limits' entries filled in.</summary>
    public double[] FixedC { get; }

    /// <summary>d with the control limits' entries filled in.</summary>
    public double[] FixedD { get; }

    public double[] R { get; }

    public double[] Inverse { get; }

    public bool IsDiagonal { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>Without <paramref name="constrained"/>, only the control limits remain.</summary>
    public static QpStructure Of(ModelInfo info, ScalarTerms terms, bool constrained)
    {
        int m = info.Controls.Count;
        double[] r = new double[m * m], lower = new double[m], upper = new double[m];
        terms.ControlWeight(r);
        terms.ControlBounds(lower, upper);
        return new QpStructure(r, lower, upper, constrained ? info.Constraints.Select(row => row.Controls) : []);
    }

    /// <summary>Brings each control within its limits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void HoldLimits<T>(Span<T> u)
        where T : unmanaged
    {
        for (int j = 0; j < u.Length && Rows > ModelRows; j++)
        {
            u[j] = Arithmetic.Clamp(u[j], Lower[j], Upper[j]);
        }
    }

    /// <summary>q = -R target: the linear term whose free minimum is the target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AimAt<T>(ReadOnlySpan<T> target, Span<T> q)
        where T : unmanaged
    {
        (double[] r, bool diagonal) = (R, IsDiagonal);
        for (int i = 0; i < q.Length; i++)
        {
            T sum = default;
            for (int j = diagonal ? i : 0, end = diagonal ? i + 1 : q.Length; j < end; j++)
            {
                sum -= Arithmetic.Of<T>(r[(i * q.Length) + j]) * target[j];
            }

            q[i] = sum;
        }
    }

    /// <summary>R Other⁻¹, row after row. It turns another structure's q into the q here that has the same free minimum.</summary>
    public double[] Reweighting(QpStructure other) =>
    [
        .. Enumerable.Range(0, R.Length).Select(i => Dense.Dot(R.Row(i / Controls, Controls), other.Inverse.Row(i % Controls, Controls))),
    ];

    /// <summary>Gauss-Jordan elimination without pivoting, whose pivots are all positive just when R is positive definite.</summary>
    private static double[] Invert(double[] r, int m)
    {
        double[] a = [.. r];
        for (int k = 0; k < m; k++)
        {
            double pivot = a[(k * m) + k];
            if (!(pivot > 1e-14 * r[(k * m) + k] && pivot > 0 && double.IsFinite(pivot)))
            {
                throw new ModelException(
                    $"The control weight R is not positive definite (pivot {k + 1} is {Words.Number(pivot)}). " +
                    "Give every control a positive square term in the running cost, larger than its cross terms.");
            }

            Span<double> pivotRow = a.AsSpan(k * m, m);
            pivotRow[k] = 1;
            for (int j = 0; j < m; j++)
            {
                pivotRow[j] /= pivot;
            }

            for (int i = 0; i < m; i++)
            {
                double factor = a[(i * m) + k];
                if (i != k && factor != 0)
                {
                    a[(i * m) + k] = 0;
                    for (int j = 0; j < m; j++)
                    {
                        a[(i * m) + j] -= factor * pivotRow[j];
                    }
                }
            }
        }

        return a;
    }
}
