using SafeFbsde.Qp;

namespace SafeFbsde.Engines;

/// <summary>A system to run trajectories of, at parameter values that no longer change.</summary>
internal sealed class Problem
{
    /// <param name="model">What the controller believes: its QP comes from here.</param>
    /// <param name="plant">What is simulated, costed and audited.</param>
    /// <param name="constrained">False for unsafe mode, where only the control limits hold.</param>
    public Problem(SdeSystem model, SdeSystem plant, bool constrained)
    {
        (Model, Plant, Constrained) = (model.Clone(), plant.Clone(), constrained);
        ModelCheck.CanRun(Info);
        ScalarTerms modelTerms = Model.CreateScalarTerms(), plantTerms = Plant.CreateScalarTerms();
        ModelCheck.Parameters(Info, modelTerms);
        ModelCheck.Parameters(Info, plantTerms);
        Qp = QpStructure.Of(Info, modelTerms, constrained);
        Start = new StartLaw(Info, plantTerms);
        Value = new StartValue(new StartLaw(Info, modelTerms));
        (States, Controls, Noises, Steps) = (Info.States.Count, Info.Controls.Count, Info.Noises.Count, Info.Steps);
    }

    public SdeSystem Model { get; }

    public SdeSystem Plant { get; }

    public bool Constrained { get; }

    public ModelInfo Info => Model.Info;

    public QpStructure Qp { get; }

    public StartLaw Start { get; }

    public StartValue Value { get; }

    public int States { get; }

    public int Controls { get; }

    public int Noises { get; }

    public int Steps { get; }

    public double StepSize => Info.StepSize;

    /// <summary>Whether the noise or the start can differ between trajectories.</summary>
    public bool IsRandom => Noises > 0 || Start.Random.Length > 0;
}
