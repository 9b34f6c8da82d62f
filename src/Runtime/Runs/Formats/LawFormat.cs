using SafeFbsde.Control;

namespace SafeFbsde.Runs;

/// <summary>The tensors of a control law, under the same names in policies and checkpoints, each with a prefix of its own.</summary>
internal static class LawFormat
{
    /// <summary>An empty law of the kind and size that a file holds.</summary>
    public static ControlLaw Create(TensorFile file, string prefix)
    {
        if (!file.Names.Contains(prefix + "plan.gains"))
        {
            return ValueGradientLaw.Identity(file.Count<float>(prefix + "input_offset"));
        }

        if (file.Shape(prefix + "plan.gains") is not [> 1 and int points, > 0 and int controls, > 0 and int states])
        {
            throw file.Fault("is corrupt: its plan's gains do not have three dimensions of the sizes that a plan has");
        }

        // These two bound the size of every table, so the file must hold them before any is allocated.
        file.Tensor<float>(prefix + "plan.gains", points, controls, states);
        file.Tensor<float>(prefix + "output_scale", controls, controls);
        return new PlanLaw(states, controls, points - 1);
    }

    public static void Move(Entries file, string prefix, ControlLaw law)
    {
        if (law is ValueGradientLaw paper)
        {
            file.Vector<float>(prefix + "input_offset", paper.InputOffset);
            file.Vector<float>(prefix + "input_scale", paper.InputScale);
            file.Vector<float>(prefix + "output_scale", paper.OutputScale);
            return;
        }

        var plan = (PlanLaw)law;
        (int points, int states, int controls) = (plan.Steps + 1, plan.States, plan.ControlCount);
        file.Tensor<double>(prefix + "plan.path", plan.Path, points, states);
        file.Tensor<double>(prefix + "plan.controls", plan.Controls, points, controls);
        file.Tensor<float>(prefix + "plan.gains", plan.Gains, points, controls, states);
        file.Tensor<float>(prefix + "plan.costates", plan.Costates, points, states);
        file.Tensor<float>(prefix + "plan.lifts", plan.Lifts, points, states, controls);
        file.Tensor<float>(prefix + "plan.clock", plan.Clock, points, PlanLaw.ClockInputs);
        file.Vector<float>(prefix + "input_scale", plan.InputScale);
        file.Tensor<float>(prefix + "output_scale", plan.OutputScale, controls, controls);
    }
}
