namespace SafeFbsde;

/// <summary>How one state starts.</summary>
public enum StartKind
{
    /// <summary>At one value.</summary>
    Fixed,

    /// <summary>Uniformly between two values.</summary>
    Uniform,

    /// <summary>Normally, with a mean and a standard deviation.</summary>
    Normal,
}
