namespace SafeFbsde.TestSupport;

/// <summary>The system dz = (A z + B v) dt + Sigma dw in Euler steps, which pays z'Qz + v'Rv as it runs and z'Fz at the end.</summary>
public sealed record Regulator(Dense A, Dense B, Dense Sigma, Dense Q, Dense R, Dense F, int Steps, double Dt)
{
    /// <summary>The least expected cost, and the gains of the control v = -K z that has it, by the discrete Riccati recursion.</summary>
    /// <param name="startMoment">The mean of z z' at the start.</param>
    public (double Cost, Dense[] Gains) Solve(Dense startMoment)
    {
        (Dense a, Dense b, Dense p) = (Dense.Identity(A.Rows) + (Dt * A), Dt * B, F);
        var gains = new Dense[Steps];
        double noise = 0;
        for (int step = Steps - 1; step >= 0; step--)
        {
            noise += Dt * (Sigma.T * p * Sigma).Trace;
            Dense k = gains[step] = ((Dt * R) + (b.T * p * b)).Solve(b.T * p * a), closed = a - (b * k);

            // As a sum of squares, P stays positive however unstable the plant is.
            p = (Dt * (Q + (k.T * R * k))) + (closed.T * p * closed);
        }

        return ((p * startMoment).Trace + noise, gains);
    }
}
