using System.Numerics;
using SafeFbsde.Control;
using SafeFbsde.Engines;
using SafeFbsde.Plants;

namespace SafeFbsde.Fused;

/// <summary>
/// What a tile's states are measured from: zero, or where float could not resolve that, the law's own reference path.
/// </summary>
internal sealed class StateFrame(Problem problem, ControlLaw law)
{
    private readonly double[] _zero = new double[problem.States];

    public ControlLaw Law => law;

    public bool IsRelative { get; } = Resolution.NeedsDouble(problem, law);

    public ReadOnlySpan<double> Origin(int step) => IsRelative ? law.Reference(step) : _zero;

    /// <summary>What the controller believes.</summary>
    public Terms<Vector<float>> CreateModel() =>
        IsRelative ? new RelativeTerms(problem.Model.CreateScalarTerms(), problem, this) : problem.Model.CreateVectorTerms();

    /// <summary>What is simulated, costed and audited.</summary>
    public PlantStep<Vector<float>> CreatePlant() => new(
        IsRelative
            ? new RelativeTerms(problem.Scheme.Integrate(problem.Plant.CreateScalarTerms(), problem.Info), problem, this)
            : problem.Scheme.Integrate(problem.Plant.CreateVectorTerms(), problem.Info),
        problem.Info,
        problem.Scheme);

    public Nominal<Vector<float>> CreateNominal(Terms<Vector<float>> model) => law.Bind(model, problem.Qp, IsRelative);
}
