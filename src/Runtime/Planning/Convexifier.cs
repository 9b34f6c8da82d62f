using System.Runtime.CompilerServices;
using SafeFbsde.Numerics;

namespace SafeFbsde.Planning;

/// <summary>Turns a Hessian's negative curvature into positive, in a way that does not depend on the variables' units.</summary>
internal sealed class Convexifier(int size)
{
    /// <summary>Of an equilibrated matrix: above the error of its finite differences.</summary>
    private const double Tolerance = 1e-6;

    private const int Equilibrations = 4, MostSweeps = 12;

    private readonly double[] _scale = new double[size], _largest = new double[size];
    private readonly double[] _work = new double[size * size], _vectors = new double[size * size];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(double[] hessian)
    {
        Equilibrate(hessian);
        for (int i = 0; i < _work.Length; i++)
        {
            _vectors[i] = _work[i] + (i % (size + 1) == 0 ? Tolerance : 0);
        }

        if (Dense.Cholesky(_vectors, size))
        {
            return;
        }

        Diagonalise();
        Array.Clear(hessian);
        for (int e = 0; e < size; e++)
        {
            Span<double> vector = _vectors.Row(e, size);
            for (int i = 0; i < size; i++)
            {
                vector[i] /= _scale[i];
            }

            for (int i = 0; i < size; i++)
            {
                Dense.AddScaled(Math.Abs(_work[e * (size + 1)]) * vector[i], vector, hessian.Row(i, size));
            }
        }
    }

    /// <summary>Scales the diagonal to 1, and then each row's largest entry toward 1 (Ruiz's method).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Equilibrate(double[] hessian)
    {
        hessian.CopyTo(_work, 0);
        Array.Fill(_scale, 1);
        for (int round = 0; round < Equilibrations; round++)
        {
            for (int i = 0; i < size; i++)
            {
                double largest = Math.Abs(_work[i * (size + 1)]);
                for (int j = 0; j < size && round > 0; j++)
                {
                    largest = Math.Max(largest, Math.Abs(_work[(i * size) + j]));
                }

                _largest[i] = largest > 0 ? 1 / Math.Sqrt(largest) : 1;
                _scale[i] *= _largest[i];
            }

            for (int i = 0; i < _work.Length; i++)
            {
                _work[i] *= _largest[i / size] * _largest[i % size];
            }
        }
    }

    /// <summary>Jacobi's method. It leaves the eigenvalues on the diagonal, and an eigenvector in each row of the other matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Diagonalise()
    {
        for (int i = 0; i < _vectors.Length; i++)
        {
            _vectors[i] = i % (size + 1) == 0 ? 1 : 0;
        }

        bool rotated = true;
        for (int sweep = 0; sweep < MostSweeps && rotated; sweep++)
        {
            rotated = false;
            for (int i = 0; i < _work.Length; i++)
            {
                (int p, int q) = Math.DivRem(i, size);
                if (p < q && Math.Abs(_work[i]) > Tolerance)
                {
                    (double sin, double cos) = Math.SinCos(Math.Atan(2 * _work[i] / (_work[p * (size + 1)] - _work[q * (size + 1)])) / 2);
                    Rotate(_work, p * size, q * size, 1, sin, cos);
                    Rotate(_work, p, q, size, sin, cos);
                    Rotate(_vectors, p * size, q * size, 1, sin, cos);
                    rotated = true;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Rotate(double[] a, int first, int second, int stride, double sin, double cos)
    {
        for (int i = 0; i < size; i++, first += stride, second += stride)
        {
            (a[first], a[second]) = ((cos * a[first]) + (sin * a[second]), (cos * a[second]) - (sin * a[first]));
        }
    }
}
