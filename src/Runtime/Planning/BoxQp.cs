using System.Runtime.CompilerServices;
using SafeFbsde.Numerics;

namespace SafeFbsde.Planning;

/// <summary>
/// Minimises d' H d/2 + g' d within bounds that hold d = 0, by a primal active-set method. Unlike the filter's QP, its H changes at
/// every step, and the factor of its free part is wanted afterwards.
/// </summary>
internal sealed class BoxQp(int size)
{
    private readonly double[] _factor = new double[size * size], _move = new double[size];

    public double[] H { get; } = new double[size * size];

    public double[] Gradient { get; } = new double[size];

    public double[] Lower { get; } = new double[size];

    public double[] Upper { get; } = new double[size];

    /// <summary>The entries that are held at a bound.</summary>
    public bool[] IsHeld { get; } = new bool[size];

    /// <returns>False when H is not positive definite.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Solve(Span<double> d)
    {
        d.Clear();
        for (int j = 0; j < size; j++)
        {
            IsHeld[j] = Gradient[j] > 0 ? Lower[j] >= 0 : Upper[j] <= 0;
        }

        for (int changes = 0; Factor(); changes++)
        {
            for (int j = 0; j < size; j++)
            {
                _move[j] = -Slope(j, d);
            }

            SolveFree(_move, 1);
            if (changes > 4 * size || (!MoveToBound(d) && !Release(d)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Factors the part of H that is not held.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Factor()
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                _factor[(i * size) + j] = !IsHeld[i] && !IsHeld[j] ? H[(i * size) + j] : i == j ? 1 : 0;
            }
        }

        return Dense.Cholesky(_factor, size);
    }

    /// <summary>Replaces the free rows of B by H⁻¹ B, and the held ones by zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveFree(Span<double> b, int width)
    {
        for (int j = 0; j < size; j++)
        {
            if (IsHeld[j])
            {
                b.Slice(j * width, width).Clear();
            }
        }

        Dense.Solve(_factor, size, b, width);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Slope(int j, ReadOnlySpan<double> d) => Gradient[j] + Dense.Dot(H.Row(j, size), d);

    /// <summary>Takes the move as far as the bounds allow. True if one stopped it, which is then held.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool MoveToBound(Span<double> d)
    {
        (double share, int stopper) = (1, -1);
        for (int j = 0; j < size; j++)
        {
            double reach = ((_move[j] > 0 ? Upper[j] : Lower[j]) - d[j]) / _move[j];
            (share, stopper) = _move[j] != 0 && reach < share ? (reach, j) : (share, stopper);
        }

        Dense.AddScaled(share, _move, d);
        if (stopper >= 0)
        {
            (IsHeld[stopper], d[stopper]) = (true, _move[stopper] > 0 ? Upper[stopper] : Lower[stopper]);
        }

        return stopper >= 0;
    }

    /// <summary>Frees one held entry whose slope leads inside. False if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Release(ReadOnlySpan<double> d)
    {
        for (int j = 0; j < size; j++)
        {
            if (IsHeld[j] && (Slope(j, d) > 0 ? d[j] > Lower[j] : Slope(j, d) < 0 && d[j] < Upper[j]))
            {
                IsHeld[j] = false;
                return true;
            }
        }

        return false;
    }
}
