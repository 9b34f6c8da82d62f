using System.Numerics;
using System.Runtime.CompilerServices;

namespace SafeFbsde.Training;

/// <summary>Adam (Kingma and Ba, 2015), after the gradient is clipped at twice its running norm.</summary>
internal static class Adam
{
    /// <returns>False, with nothing changed, when the gradient is not finite.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Update(Learner state, Span<double> gradient, double rate, double momentum)
    {
        double[] weights = state.Weights, mean = state.GradientMean, square = state.GradientSquare;
        double squares = 0;
        for (int i = 0; i < gradient.Length; i++)
        {
            gradient[i] += 2 * state.Loss.WeightDecay * weights[i];
            squares += gradient[i] * gradient[i];
        }

        double norm = Math.Sqrt(squares);
        if (!double.IsFinite(norm) || norm == 0)
        {
            return norm == 0;
        }

        double usual = state.GradientNorm > 0 ? state.GradientNorm : norm, clipped = Math.Min(norm, Tuning.GradientClip * usual);
        state.GradientNorm = (Tuning.NormMemory * usual) + ((1 - Tuning.NormMemory) * clipped);
        state.Updates++;

        // Epsilon follows the gradient's size, so that the units of the cost do not matter.
        double scale = clipped / norm, epsilon = 1e-8 * state.GradientNorm;
        double unbias = 1 / (1 - Math.Pow(Tuning.SquareMemory, state.Updates));

        // Momentum that is still building up started from zero, and leaves the mean with no bias to correct.
        double step = momentum < Tuning.Momentum ? rate : rate / (1 - Math.Pow(momentum, state.Updates));
        int whole = gradient.Length - (gradient.Length % Vector<double>.Count);
        for (int i = 0; i < whole; i += Vector<double>.Count)
        {
            Vector<double> g = scale * new Vector<double>(gradient[i..]), m = new(mean, i), s = new(square, i);
            (m, s) = (m + ((1 - momentum) * (g - m)), s + ((1 - Tuning.SquareMemory) * ((g * g) - s)));
            m.CopyTo(mean, i);
            s.CopyTo(square, i);
            (new Vector<double>(weights, i) - (step * m / (Vector.SquareRoot(unbias * s) + new Vector<double>(epsilon)))).CopyTo(weights, i);
        }

        for (int i = whole; i < gradient.Length; i++)
        {
            double g = scale * gradient[i];
            mean[i] += (1 - momentum) * (g - mean[i]);
            square[i] += (1 - Tuning.SquareMemory) * ((g * g) - square[i]);
            weights[i] -= step * mean[i] / (Math.Sqrt(unbias * square[i]) + epsilon);
        }

        return true;
    }
}
