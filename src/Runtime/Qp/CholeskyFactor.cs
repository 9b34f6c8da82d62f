using System.Runtime.CompilerServices;
using SafeFbsde.Numerics;

namespace SafeFbsde.Qp;

/// <summary>The factor L of a positive definite matrix L L' that gains and loses one row and column at a time.</summary>
internal sealed class CholeskyFactor(int capacity)
{
    private double[] _packed = new double[Offset(capacity)];

    public int Count { get; private set; }

    public void Clear() => Count = 0;

    /// <summary>Adds a last row, from L⁻¹ times the new column and what remains of the new diagonal entry.</summary>
    public void Append(ReadOnlySpan<double> solved, double remainder)
    {
        if (Offset(Count + 1) > _packed.Length)
        {
            Array.Resize(ref _packed, Offset(2 * (Count + 1)));
        }

        solved[..Count].CopyTo(Row(Count));
        Row(Count)[Count] = Math.Sqrt(remainder);
        Count++;
    }

    /// <summary>Deletes a row and column. Givens rotations fold the later rows' extra entry back in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Remove(int index)
    {
        for (int i = index + 1; i < Count; i++)
        {
            Span<double> row = Row(i);
            if (row[i - 1] == 0)
            {
                for (int k = i; k < Count; k++)
                {
                    ref double left = ref _packed[Offset(k) + i - 1], right = ref _packed[Offset(k) + i];
                    (left, right) = (right, left);
                }
            }
            else
            {
                double length = Math.Sqrt((row[i - 1] * row[i - 1]) + (row[i] * row[i]));
                double cos = row[i - 1] / length, sin = row[i] / length;
                for (int k = i; k < Count; k++)
                {
                    ref double left = ref _packed[Offset(k) + i - 1], right = ref _packed[Offset(k) + i];
                    (left, right) = ((cos * left) + (sin * right), (cos * right) - (sin * left));
                }
            }

            row[..i].CopyTo(Row(i - 1));
        }

        Count--;
    }

    /// <summary>Replaces b by L⁻¹ b, and returns its squared length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double SolveLower(Span<double> b)
    {
        // A row that shares no control with the first active ones leaves leading zeros.
        int first = 0;
        while (first < Count && b[first] == 0)
        {
            first++;
        }

        double squares = 0;
        for (int i = first; i < Count; i++)
        {
            Span<double> row = Row(i);
            b[i] = (b[i] - Dense.Dot(row[first..i], b[first..i])) / row[i];
            squares += b[i] * b[i];
        }

        return squares;
    }

    /// <summary>Replaces b by L'⁻¹ b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveUpper(Span<double> b)
    {
        for (int i = Count - 1; i >= 0; i--)
        {
            if (b[i] != 0)
            {
                Span<double> row = Row(i);
                double value = b[i] /= row[i];
                for (int j = 0; j < i; j++)
                {
                    b[j] -= value * row[j];
                }
            }
        }
    }

    private static int Offset(int row) => row * (row + 1) / 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Row(int row) => _packed.AsSpan(Offset(row), row + 1);
}
