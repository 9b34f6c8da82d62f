namespace SafeFbsde.Torch;

/// <summary>How a <see cref="QpLayer"/> solves the samples whose unconstrained optimum violates a row or bound.</summary>
public enum QpMethod
{
    /// <summary>A fast active-set exchange, then the interior-point method for the samples that it cannot verify.</summary>
    Automatic = 0,

    /// <summary>The paper's Algorithm 2 alone: Mehrotra's predictor-corrector method. It gives the same answers, more slowly.</summary>
    InteriorPoint = 1,
}
