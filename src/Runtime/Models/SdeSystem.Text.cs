namespace SafeFbsde;

public abstract partial class SdeSystem
{
    /// <summary>The model's name, states and controls, and the parameters' present values, in one line.</summary>
    public override string ToString() =>
        $"{Info.Name}: {Words.Count(Info.States, "state")}, {Words.Count(Info.Controls, "control")}" +
        (Info.Parameters.Count > 0 ? $"; {Words.Point(Info.Parameters, _values)}" : "");
}
