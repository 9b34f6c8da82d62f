using SafeFbsde.Generator.Algebra;
using SafeFbsde.Generator.Binding;
using SafeFbsde.Generator.Calculus;
using SafeFbsde.Generator.Scheduling;

namespace SafeFbsde.Generator.Emit.Tensor;

/// <summary>Says what each method of TensorTerms computes. None has an adjoint, since autograd makes those.</summary>
internal static class TensorKernels
{
    public static IEnumerable<Kernel> Of(Derivation derivation)
    {
        (Model model, var kernels) = (derivation.Model, new ModelKernels(derivation));
        IEnumerable<Expr> shocks = model.Diffusion.Select(row => model.Graph.Sum(row.Select(entry => entry.Value * model.Noises[entry.Column])));
        return
        [
            kernels.Drift(), kernels.Actuation(), kernels.Diffusion(),
            ModelKernels.Vector("Velocity", ["t", "x", "u"], "velocity", model.Velocity),
            ModelKernels.Vector("Shock", ["t", "x", "dw"], "shock", shocks),
            ModelKernels.Vector("Barriers", ["t", "x"], "h", derivation.Rows.Select(row => row.Barrier.H)),
            Constraints(derivation.Rows, model.Controls.Count), kernels.LinearTerm(), kernels.Limits(),
            ModelKernels.Vector("RunningCost", ["t", "x", "u"], "cost", [model.RunningCost]),
            kernels.Terminal(),
        ];
    }

    /// <summary>Here C is dense, as the QP layer takes it.</summary>
    private static Kernel Constraints(IReadOnlyList<Row> rows, int controls) => new(
        nameof(Constraints), ["t", "x"], [new("c", rows.Count * controls), new("d", rows.Count)],
        [
            .. rows.Select((row, i) => new Unit(
                [.. row.C.Select(entry => new Assignment("c", (i * controls) + entry.Column, entry.Value)), new("d", i, row.D)])),
        ]);
}
