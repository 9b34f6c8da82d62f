namespace SafeFbsde;

/// <summary>What training minimises.</summary>
public enum Objective
{
    /// <summary>The expected cost, with the BSDE terms weighted lightly enough not to spoil the policy.</summary>
    Cost,

    /// <summary>The paper's four terms with equal weights. The running cost enters only through the BSDE residual.</summary>
    Paper,
}
