using System.ComponentModel;
using static TorchSharp.torch;

namespace SafeFbsde.Torch.CompilerServices;

/// <summary>For generated code: what the model language needs and TorchSharp lacks. Values are [batch, members].</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class TensorMath
{
    /// <summary>The lesser, or NaN if either is. At a tie all the gradient goes to a, as in the scalar code.</summary>
    public static Tensor Lesser(this Tensor a, Tensor b) => where(a.le(b).logical_or(a.isnan()), a, b);

    /// <summary>The greater, or NaN if either is. At a tie all the gradient goes to a, as in the scalar code.</summary>
    public static Tensor Greater(this Tensor a, Tensor b) => where(b.le(a).logical_or(a.isnan()), a, b);

    /// <summary>The sign, or NaN for NaN.</summary>
    public static Tensor Signum(this Tensor a) => where(a.isnan(), a, a.sign()).detach();

    /// <summary>The sum of each run of <paramref name="terms"/> columns.</summary>
    public static Tensor SumRuns(this Tensor a, int terms) =>
        a.size(1) == terms ? a.sum(1, keepdim: true) : a.reshape(a.size(0), a.size(1) / terms, terms).sum(2);

    /// <summary>A row, once for each sample of x.</summary>
    public static Tensor ForEachSample(this Tensor row, Tensor x) => row.expand(x.size(0), -1);

    /// <summary>The time as a column, with an entry for each sample of x.</summary>
    public static Tensor AsColumn(this Tensor t, Tensor x) => t.expand(x.size(0)).unsqueeze(1);

    /// <summary>Zeros, with a row for each sample of x.</summary>
    public static Tensor Zeros(Tensor x, int width) => zeros([x.size(0), width], x.dtype, x.device);

    /// <summary>Moves each column to its place among <paramref name="width"/>, and leaves the others zero.</summary>
    public static Tensor Placed(this Tensor a, Tensor places, int width) => Zeros(a, width).index_copy_(1, places, a);
}
