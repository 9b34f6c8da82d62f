namespace SafeFbsde;

/// <summary>How a filter keeps the limits.</summary>
public enum FilterKind
{
    /// <summary>
    /// It does not: the model has no <c>keep</c> or <c>barrier</c>, or they are ignored. The controls' own limits still hold.
    /// </summary>
    None,

    /// <summary>By one row for each side of a limit, from the barriers that the model states or the compiler derives.</summary>
    Chain,

    /// <summary>By looking ahead along a learned backup controller.</summary>
    LookAhead,
}
