using SafeFbsde.Generator.Algebra;
using SafeFbsde.Generator.Diagnostics;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Binding;

/// <summary>Adds up the costs, and splits the running one into q(x) + slope(x)' u + u' R u/2.</summary>
internal static class CostBinder
{
    private const Uses OfState = Uses.Parameter | Uses.State | Uses.Time;

    public static void Bind(Binder binder)
    {
        Model model = binder.Model;
        bool sound = binder.Each<CostStatement>((cost, scope) => Add(cost, new Item(cost.Value, scope), binder));
        CostStatement[] costs = [.. binder.All<CostStatement>().OrderBy(cost => cost.IsTerminal)];
        model.HasCost = costs.Length > 0;
        model.ControlWeight = [.. model.Controls.Select((_, j) => model.HasCost ? Array.Empty<Entry>() : [new Entry(j, model.Graph.One)])];
        if (model.HasCost && sound && binder.AllRead &&
            !binder.Evaluator.Symbols.All.Exists(symbol => symbol is { Kind: DeclarationKind.Control, Progress: Progress.Failed }))
        {
            binder.Faults.Try(() => Split(model, costs[0].Value.Place));
        }
    }

    private static void Add(CostStatement cost, Item item, Binder binder)
    {
        Model model = binder.Model;
        if (cost.IsTerminal)
        {
            model.TerminalCost += binder.Evaluator.Evaluate(item, OfState, "The terminal cost", "Write it in terms of the final state.");
            return;
        }

        Expr term = binder.Evaluator.Evaluate(item, OfState | Uses.Control, "The running cost", "Write it in terms of states and controls.");
        model.RunningCost += Degree.In(term, Uses.Control) <= 2 ? term : throw new FaultException(
            Rule.NotQuadratic, cost.Value.Place,
            "The running cost is not quadratic in the controls. Use squares, cross terms and linear terms of them; to bound one, " +
            "write 'control u in [-1, 1]'.");
    }

    private static void Split(Model model, Place place)
    {
        List<Entry> slope = [];
        foreach ((Variable control, Expr derivative) in Derivative.Gradient(model.RunningCost, Uses.Control))
        {
            slope.Add(new Entry(control.Index, Simplify.AtZero(derivative, Uses.Control)));
            model.ControlWeight[control.Index] =
                [.. Derivative.Gradient(derivative, Uses.Control).Select(entry => new Entry(entry.By.Index, entry.Value))];
            if (model.ControlWeight[control.Index].FirstOrDefault(entry => !entry.Value.IsStatic) is { Value: { } varying })
            {
                throw new FaultException(
                    Rule.NotQuadratic, place,
                    $"The weight R of control '{control.Name}' depends on '{model.Graph.VariablesIn(varying, Uses.Dynamic)[0].Name}', " +
                    "but may depend on parameters only. Take that factor off the control's square, or rescale the control.");
            }
        }

        model.CostSlope = [.. slope.Where(entry => !entry.Value.IsZero)];
        RequirePositiveDefinite(model, place);
    }

    /// <summary>Sparse elimination at the parameters' defaults: R is positive definite just when every pivot is positive.</summary>
    private static void RequirePositiveDefinite(Model model, Place place)
    {
        Dictionary<int, double>[] rows =
            [.. model.ControlWeight.Select(row => row.ToDictionary(entry => entry.Column, entry => model.AtDefaults(entry.Value)))];
        double At(int i, int j) => rows[i].TryGetValue(j, out double value) ? value : 0;
        double[] diagonal = [.. rows.Select((_, k) => At(k, k))];
        for (int k = 0; k < rows.Length; k++)
        {
            if (!(At(k, k) > 1e-14 * diagonal[k] && diagonal[k] > 0 && Doubles.IsFinite(diagonal[k])))
            {
                string name = model.Controls[k].Variable.Name;
                throw new FaultException(Rule.NotPositiveDefinite, place, "The control weight R is not positive definite: " + (diagonal[k] > 0
                    ? $"the cross terms of '{name}' outweigh its square. Make them smaller, or the squares larger."
                    : $"the running cost has no positive term in {name}^2. Add one, as in 'cost running 0.1*{name}^2'."));
            }

            int[] later = [.. rows[k].Keys.Where(j => j > k)];
            model.Graph.Spend(2 * later.Length * later.Length);
            foreach (int i in later)
            {
                foreach (int j in later)
                {
                    rows[i][j] = At(i, j) - (At(k, i) * At(k, j) / At(k, k));
                }
            }
        }
    }
}
