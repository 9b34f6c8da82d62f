using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>The finite bounds of lower &lt;= u &lt;= upper, as rows to append to C u &lt;= d.</summary>
/// <param name="Lower">[n].</param>
/// <param name="Upper">[n].</param>
/// <param name="Rows">[1, count, n].</param>
/// <param name="Limits">[1, 1, count].</param>
internal sealed record ControlBounds(Tensor Lower, Tensor Upper, Tensor Rows, Tensor Limits)
{
    /// <summary>Checks the bounds. Null when none is finite.</summary>
    public static ControlBounds? Create(IReadOnlyList<double>? lower, IReadOnlyList<double>? upper, int controls, Device device)
    {
        var low = Entries(lower, double.NegativeInfinity, controls, nameof(lower));
        var high = Entries(upper, double.PositiveInfinity, controls, nameof(upper));
        for (var i = 0; i < controls; i++)
        {
            if (!(low[i] <= high[i]) || double.IsPositiveInfinity(low[i]) || double.IsNegativeInfinity(high[i]))
            {
                throw new ArgumentException(
                    FormattableString.Invariant($"No control lies between lower[{i}] = {low[i]} and upper[{i}] = {high[i]}. ")
                    + "Give lower <= upper, with an infinity for an open side.",
                    nameof(lower));
            }
        }

        if (!low.Concat(high).Any(double.IsFinite))
        {
            return null;
        }

        var (lowest, highest) = (tensor(low, device: device), tensor(high, device: device));
        var identity = eye(controls, dtype: ScalarType.Float64, device: device);
        var limits = cat([highest, lowest.neg()]);
        var finite = limits.isfinite().nonzero().squeeze(1);
        var rows = cat([identity, identity.neg()]).index_select(0, finite);
        return new(lowest, highest, rows.unsqueeze(0), limits.index_select(0, finite).view(1, 1, -1));
    }

    private static double[] Entries(IReadOnlyList<double>? given, double open, int controls, string name) =>
        given is null ? [.. Enumerable.Repeat(open, controls)]
        : given.Count == controls ? [.. given]
        : throw new ArgumentException($"{name} has {given.Count} entries, but R has {controls} controls. Give one each.", name);
}
