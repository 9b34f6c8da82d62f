namespace SafeFbsde;

/// <summary>How a control came about.</summary>
public enum ControlStatus
{
    /// <summary>No constraint or control limit was active.</summary>
    Free,

    /// <summary>A constraint or control limit was active, and all are met.</summary>
    Constrained,

    /// <summary>No control meets every constraint. This one violates them least, within the control limits.</summary>
    Infeasible,

    /// <summary>
    /// An input, or a term at this state, was not finite; an input of 1e12 counts as such. The control is the nearest to zero
    /// within its limits, and may break the constraints.
    /// </summary>
    BadInput,
}
