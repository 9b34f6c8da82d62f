using System.Runtime.CompilerServices;
using SafeFbsde.Numerics;
using static SafeFbsde.Numerics.Arithmetic;

namespace SafeFbsde.LookAhead;

/// <summary>
/// The code of a <see cref="Backup"/> and its adjoint, on one thread. A look-ahead runs it hundreds of times a step, so it works
/// on the generated code's own number type, with no transposes. Each slot of its tape is [h2 | input | 1 | h1 | 1 | a/sqrt(1 + a²)].
/// </summary>
internal sealed unsafe class BackupNetwork<T>
    where T : unmanaged
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Backup _backup;
    private readonly int _states, _controls, _inputs, _width, _slot;
    private readonly T[] _tape, _bars, _centre, _scale, _inverseSizes, _middle, _reach;

    public BackupNetwork(Backup backup, int slots)
    {
        (_backup, _states, _controls, _inputs, _width) = (backup, backup.States, backup.Controls, backup.Inputs, backup.Width);
        _slot = backup.LastWidth + _width + 1 + _controls;
        (_tape, _bars) = (new T[slots * _slot], new T[_slot]);
        (_centre, _scale) = (Array.ConvertAll(backup.Centre, Of<T>), Array.ConvertAll(backup.Scale, Of<T>));
        (_middle, _reach) = (Array.ConvertAll(backup.Middle, Of<T>), Array.ConvertAll(backup.Reach, Of<T>));
        _inverseSizes = [.. backup.SeenSides.Select(side => Of<T>(1 / backup.Sizes[side]))];
        for (int slot = 0; slot < slots; slot++)
        {
            _tape[(slot * _slot) + _width + _inputs] = _tape[(slot * _slot) + backup.LastWidth + _width] = Of<T>(1.0);
        }
    }

    /// <summary>From now on, states come with this taken off.</summary>
    public void SetOrigin(ReadOnlySpan<double> origin)
    {
        for (int i = 0; i < origin.Length; i++)
        {
            _centre[i] = Of<T>(_backup.Centre[i] - origin[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int slot, T t, ReadOnlySpan<T> x, ReadOnlySpan<T> slack, Span<T> u)
    {
        fixed (T* second = _tape.AsSpan(slot * _slot, _slot))
        fixed (float* weights = _backup.Weights)
        {
            int width = _width, inputs = _inputs;
            T* input = second + width, first = input + inputs + 1, squashed = first + width + 1;
            Observe(t, x, slack, input);
            Layer(weights, input, inputs + 1, first, width);
            float* row = weights + ((inputs + 1) * width);
            Layer(row, first, width + 1, second, width);
            row += (width + 1) * width;
            for (int j = 0; j < u.Length; j++, row += width + inputs + 1)
            {
                T a = BlockDot(row, second, width) + Dot(row + width, input, inputs + 1);
                squashed[j] = a / Sqrt(MultiplyAdd(a, a, Of<T>(1.0)));
                u[j] = MultiplyAdd(_reach[j], squashed[j], _middle[j]);
            }
        }
    }

    /// <summary>Adds the adjoint of a slot's <see cref="Run"/>, and the weights' gradient unless that is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(int slot, ReadOnlySpan<T> uBar, Span<T> xBar, Span<T> slackBar, Span<T> gradient)
    {
        fixed (T* second = _tape.AsSpan(slot * _slot, _slot), secondBar = _bars)
        fixed (float* weights = _backup.Weights)
        {
            int width = _width, inputs = _inputs, last = width + inputs + 1;
            T* input = second + width, first = second + last, squashed = first + width + 1;
            T* inputBar = secondBar + width, firstBar = secondBar + last, aBar = firstBar + width + 1;
            float* secondWeights = weights + ((inputs + 1) * width), lastWeights = secondWeights + ((width + 1) * width);
            for (int j = 0; j < uBar.Length; j++)
            {
                T room = Max(Of<T>(1.0) - (squashed[j] * squashed[j]), default);
                aBar[j] = uBar[j] * _reach[j] * room * Sqrt(room);
            }

            for (int i = 0; i < width + inputs; i++)
            {
                T sum = default;
                for (int j = 0; j < uBar.Length; j++)
                {
                    sum = MultiplyAdd(Of<T>(lastWeights[(j * last) + i]), aBar[j], sum);
                }

                secondBar[i] = i < width ? sum * Slope(second[i]) : sum;
            }

            for (int i = 0; i < width; i++)
            {
                firstBar[i] = BlockDot(secondWeights + (i * width), secondBar, width) * Slope(first[i]);
            }

            for (int i = 0; i < inputs; i++)
            {
                inputBar[i] += BlockDot(weights + (i * width), firstBar, width);
            }

            ObserveAdjoint(input, inputBar, xBar, slackBar);
            if (!gradient.IsEmpty)
            {
                AddOuterProduct(input, inputs + 1, firstBar, width, gradient);
                AddOuterProduct(first, width + 1, secondBar, width, gradient[_backup.SecondOffset..]);
                AddOuterProduct(aBar, _controls, second, last, gradient[_backup.LastOffset..]);
            }
        }
    }

    [MethodImpl(Inline)]
    private static T SoftSign(T z) => z / (Of<T>(1.0) + Abs(z));

    /// <summary>The slope of <see cref="SoftSign"/>, from its value.</summary>
    [MethodImpl(Inline)]
    private static T Slope(T value) => (Of<T>(1.0) - Abs(value)) * (Of<T>(1.0) - Abs(value));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Layer(float* weights, T* input, int inputs, T* output, int width)
    {
        for (T* end = output + width; output < end; output += Backup.Block, weights += Backup.Block)
        {
            T y0 = default, y1 = default, y2 = default, y3 = default, y4 = default, y5 = default, y6 = default, y7 = default;
            float* w = weights;
            for (T* value = input, last = input + inputs; value < last; value++, w += width)
            {
                T x = *value;
                (y0, y1) = (MultiplyAdd(x, Of<T>(w[0]), y0), MultiplyAdd(x, Of<T>(w[1]), y1));
                (y2, y3) = (MultiplyAdd(x, Of<T>(w[2]), y2), MultiplyAdd(x, Of<T>(w[3]), y3));
                (y4, y5) = (MultiplyAdd(x, Of<T>(w[4]), y4), MultiplyAdd(x, Of<T>(w[5]), y5));
                (y6, y7) = (MultiplyAdd(x, Of<T>(w[6]), y6), MultiplyAdd(x, Of<T>(w[7]), y7));
            }

            (output[0], output[1], output[2], output[3]) = (SoftSign(y0), SoftSign(y1), SoftSign(y2), SoftSign(y3));
            (output[4], output[5], output[6], output[7]) = (SoftSign(y4), SoftSign(y5), SoftSign(y6), SoftSign(y7));
        }
    }

    /// <summary>Four sums go together, since each must wait for its last term. The count is a multiple of four.</summary>
    [MethodImpl(Inline)]
    private static T BlockDot(float* w, T* x, int count)
    {
        T s0 = default, s1 = default, s2 = default, s3 = default;
        for (T* end = x + count; x < end; x += 4, w += 4)
        {
            (s0, s1) = (MultiplyAdd(x[0], Of<T>(w[0]), s0), MultiplyAdd(x[1], Of<T>(w[1]), s1));
            (s2, s3) = (MultiplyAdd(x[2], Of<T>(w[2]), s2), MultiplyAdd(x[3], Of<T>(w[3]), s3));
        }

        return (s0 + s1) + (s2 + s3);
    }

    [MethodImpl(Inline)]
    private static T Dot(float* w, T* x, int count)
    {
        T sum = default;
        for (int i = 0; i < count; i++)
        {
            sum = MultiplyAdd(x[i], Of<T>(w[i]), sum);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddOuterProduct(T* column, int rows, T* row, int columns, Span<T> matrix)
    {
        fixed (T* first = matrix[..(rows * columns)])
        {
            T* entry = first;
            for (int i = 0; i < rows; i++)
            {
                T factor = column[i];
                for (T* value = row, end = row + columns; value < end; value++, entry++)
                {
                    *entry = MultiplyAdd(factor, *value, *entry);
                }
            }
        }
    }

    [MethodImpl(Inline)]
    private void Observe(T t, ReadOnlySpan<T> x, ReadOnlySpan<T> slack, T* input)
    {
        for (int i = 0; i < x.Length; i++)
        {
            input[i] = (x[i] - _centre[i]) * _scale[i];
        }

        int[] seen = _backup.SeenSides;
        for (int i = 0; i < seen.Length; i++)
        {
            input[_states + i] = SoftSign(slack[seen[i]] * _inverseSizes[i]);
        }

        if (_backup.TimeScale > 0)
        {
            input[_inputs - 1] = Clamp((t * Of<T>(_backup.TimeScale)) - Of<T>(1.0), -1, 1);
        }
    }

    [MethodImpl(Inline)]
    private void ObserveAdjoint(T* input, T* inputBar, Span<T> xBar, Span<T> slackBar)
    {
        for (int i = 0; i < xBar.Length; i++)
        {
            xBar[i] = MultiplyAdd(inputBar[i], _scale[i], xBar[i]);
        }

        int[] seen = _backup.SeenSides;
        for (int i = 0; i < seen.Length; i++)
        {
            slackBar[seen[i]] += inputBar[_states + i] * Slope(input[_states + i]) * _inverseSizes[i];
        }
    }
}
