using SafeFbsde.Generator.Diagnostics;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Binding;

/// <summary>Lists a symbol's members. The numbers in brackets are sizes, or under a <c>for</c>, one member's indices.</summary>
internal static class Families
{
    public static void List(Symbol symbol, NodeEvaluator evaluator)
    {
        foreach ((Declared item, Declaration statement) in symbol.Declarations)
        {
            if (statement.Loops.Count == 0)
            {
                ListBySize(symbol, item, evaluator);
                continue;
            }

            foreach (Scope? scope in evaluator.Lists.Repeats(statement.Loops, null))
            {
                string name = evaluator.Names.MemberName(item.Target, scope);
                if (symbol.Find(name) is not null)
                {
                    throw new FaultException(
                        Rule.Repeated, item.Target.Place,
                        $"{name} is declared twice. Index it by every name of its 'for', or give a size and no 'for'.");
                }

                symbol.Add(new Member(name, item.Value, scope));
            }
        }
    }

    private static void ListBySize(Symbol symbol, Declared item, NodeEvaluator evaluator)
    {
        List<int[]> indices = [[]];
        foreach (Node sizeNode in item.Target.Indices)
        {
            int size = evaluator.Whole(new Item(sizeNode, null), "A size");
            if (size < 1 || (long)size * indices.Count > Limits.Family)
            {
                throw new FaultException(
                    size < 1 ? Rule.Value : Rule.TooLarge, sizeNode.Place,
                    $"'{symbol.Name}' has size {Limits.Text(size)}, but a family has from 1 to {Limits.Text(Limits.Family)} members. " +
                    "Change the size.");
            }

            symbol.Sizes.Add(size);
            indices = [.. indices.SelectMany(outer => Enumerable.Range(1, size).Select(int[] (index) => [.. outer, index]))];
        }

        evaluator.Model.Graph.Spend(40 * indices.Count);
        bool hasValues = symbol.Rank > 0 && symbol.HasValue;
        List<Item>? values = hasValues ? evaluator.Lists.Fill(new Item(item.Value!, null), symbol.Sizes, $"'{symbol.Name}'") : null;
        for (int i = 0; i < indices.Count; i++)
        {
            symbol.Add(new Member(Symbol.MemberName(symbol.Name, indices[i]), values?[i].Node ?? item.Value, values?[i].Scope));
        }
    }
}
