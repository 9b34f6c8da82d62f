namespace SafeFbsde.Qp;

/// <summary>Takes note of infeasible QPs.</summary>
internal interface IConflictLog
{
    /// <summary>Called while the solver still holds the control of least violation.</summary>
    void Record(QpSolver solver);
}
