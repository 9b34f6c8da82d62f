namespace SafeFbsde.Torch;

/// <summary>What a <see cref="QpLayer"/> found for one sample.</summary>
public enum QpLayerStatus : byte
{
    /// <summary>The unconstrained optimum meets every row and bound.</summary>
    Free = 0,

    /// <summary>The optimum lies on at least one row or bound.</summary>
    Constrained = 1,

    /// <summary>No control meets every row. The one returned violates them least, and keeps the bounds.</summary>
    Infeasible = 2,

    /// <summary>q, C or d is not finite, or too extreme to solve. The control and its gradient are zero.</summary>
    BadInput = 3,
}
