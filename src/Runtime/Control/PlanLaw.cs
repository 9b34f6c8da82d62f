using SafeFbsde.Qp;

namespace SafeFbsde.Control;

/// <summary>
/// Follows a plan, and lets the network correct it. With e = x - Path[k]:
/// <code>
/// u  = Controls[k] + Gains[k] e + OutputScale network(e × InputScale, Clock[k])
/// Vx = Costates[k] + Lifts[k] (-R u - q(x, Costates[k]))
/// </code>
/// where q is the Hamiltonian's linear term. So Vx is the plan's value gradient, corrected in the directions that the controls
/// move, to the one that calls for u. Past the horizon k stays at steps, whose entries are the LQ regulator of the
/// path's end. Matrices are stored row after row.
/// </summary>
internal sealed class PlanLaw(int states, int controls, int steps) : ControlLaw
{
    /// <summary>The number of inputs that tell the network the time.</summary>
    public const int ClockInputs = 7;

    public int States => states;

    public int ControlCount => controls;

    public int Steps => steps;

    /// <summary>[steps + 1, states].</summary>
    public double[] Path { get; } = new double[(steps + 1) * states];

    /// <summary>[steps + 1, controls].</summary>
    public double[] Controls { get; } = new double[(steps + 1) * controls];

    /// <summary>[steps + 1, controls, states].</summary>
    public float[] Gains { get; } = new float[(steps + 1) * controls * states];

    /// <summary>[steps + 1, states].</summary>
    public float[] Costates { get; } = new float[(steps + 1) * states];

    /// <summary>[steps + 1, states, controls]: a right inverse of G' along the path.</summary>
    public float[] Lifts { get; } = new float[(steps + 1) * states * controls];

    /// <summary>[states].</summary>
    public float[] InputScale { get; } = [.. Enumerable.Repeat(1f, states)];

    /// <summary>[controls, controls].</summary>
    public float[] OutputScale { get; } = new float[controls * controls];

    /// <summary>[steps + 1, <see cref="ClockInputs"/>]: cos(j pi k/steps) for j from 1.</summary>
    public float[] Clock { get; } =
    [
        .. Enumerable.Range(0, (steps + 1) * ClockInputs)
            .Select(i => (float)Math.Cos(((i % ClockInputs) + 1) * Math.PI * (i / ClockInputs) / steps)),
    ];

    public override int Inputs => states + ClockInputs;

    public override int Outputs => controls;

    public override float[] StateUnits => Array.ConvertAll(InputScale, scale => 1 / scale);

    /// <summary>Another law with the same tables. An engine may keep what it read of a law, so one that has changed is passed as a copy.</summary>
    public PlanLaw Copy() => (PlanLaw)MemberwiseClone();

    public override ReadOnlySpan<double> Reference(int step) => Path.AsSpan(Math.Min(step, steps) * states, states);

    public override Nominal<T> Bind<T>(Terms<T> model, QpStructure qp, bool isRelative = false) =>
        new PlanNominal<T>(this, model, qp, isRelative);
}
