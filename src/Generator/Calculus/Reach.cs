using SafeFbsde.Generator.Algebra;
using SafeFbsde.Generator.Binding;

namespace SafeFbsde.Generator.Calculus;

/// <summary>Which states a control can move at all, read off the structure of the dynamics.</summary>
internal static class Reach
{
    public static HashSet<int> OfControls(Model model)
    {
        ILookup<int, int> moves = Enumerable.Range(0, model.States.Count)
            .SelectMany(state => model.Diffusion[state].Select(entry => entry.Value).Append(model.Drift[state])
                .SelectMany(term => model.Graph.VariablesIn(term, Uses.State)).Select(source => (Source: source.Index, Target: state)))
            .ToLookup(edge => edge.Source, edge => edge.Target);
        HashSet<int> reached = [.. Enumerable.Range(0, model.States.Count).Where(state => model.Actuation[state].Count > 0)];
        for (Stack<int> open = new(reached); open.Count > 0;)
        {
            foreach (int target in moves[open.Pop()].Where(reached.Add))
            {
                open.Push(target);
            }
        }

        return reached;
    }
}
