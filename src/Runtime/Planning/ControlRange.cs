using SafeFbsde.Qp;

namespace SafeFbsde.Planning;

/// <summary>The values that a plan may give each control.</summary>
internal sealed record ControlRange(double[] Lower, double[] Upper)
{
    /// <summary>A share of each control's range, about its middle. A range with an open end stays as it is.</summary>
    public static ControlRange Of(QpStructure qp, double share = 1)
    {
        double Reserve(int j) => double.IsFinite(qp.Upper[j] - qp.Lower[j]) ? (1 - share) * (qp.Upper[j] - qp.Lower[j]) / 2 : 0;
        return new([.. qp.Lower.Select((lower, j) => lower + Reserve(j))], [.. qp.Upper.Select((upper, j) => upper - Reserve(j))]);
    }
}
