using System.Numerics;

namespace SafeFbsde.Runs;

/// <summary>Moves named numbers to a file or from one, so that a format is written down once for both directions.</summary>
internal abstract class Entries
{
    public static Entries To(TensorWriter file) => new Saving(file);

    public static Entries From(TensorFile file, bool requireFinite = false) => new Loading(file, requireFinite);

    public abstract void Tensor<T>(string name, Span<T> values, params int[] shape)
        where T : unmanaged, INumberBase<T>;

    public void Vector<T>(string name, Span<T> values)
        where T : unmanaged, INumberBase<T> => Tensor(name, values, values.Length);

    /// <returns>The value given when saving, and the stored one when loading.</returns>
    public double Number(string name, double value)
    {
        Tensor(name, new Span<double>(ref value));
        return value;
    }

    public bool Flag(string name, bool value) => Number(name, value ? 1 : 0) != 0;

    /// <summary>For what memory holds with its sign changed. Files hold the plain figure.</summary>
    public void Negated(string name, Span<double> values, params int[] shape)
    {
        double[] plain = Array.ConvertAll(values.ToArray(), value => -value);
        Tensor<double>(name, plain, shape);
        Array.ConvertAll(plain, value => -value).CopyTo(values);
    }

    private sealed class Saving(TensorWriter file) : Entries
    {
        public override void Tensor<T>(string name, Span<T> values, params int[] shape) => file.Add<T>(name, values, shape);
    }

    private sealed class Loading(TensorFile file, bool requireFinite) : Entries
    {
        public override void Tensor<T>(string name, Span<T> values, params int[] shape)
        {
            file.Tensor<T>(name, shape).CopyTo(values);
            if (requireFinite && !values.ToArray().All(T.IsFinite))
            {
                throw file.Fault($"is corrupt: its tensor '{name}' has a number that is not finite");
            }
        }
    }
}
