using System.Text.RegularExpressions;
using SafeFbsde.Generator.Diagnostics;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Binding;

/// <summary>Writes out what stands for many values: loops, lists and whole families.</summary>
internal sealed class Expander(Evaluator evaluator)
{
    /// <summary>A wrong count, which may well come from a decimal comma.</summary>
    public static FaultException WrongCount(Place place, string message)
    {
        string text = place.File.Text.Substring(place.Start, place.Length);
        Match comma = Regex.Match(text, @"(?<![\w.,])[0-9]+,[0-9]+(?![.]|,[0-9])");
        return comma.Success
            ? new FaultException(
                Rule.DecimalComma, new Place(place.File, place.Start + comma.Index, comma.Length),
                $"{message} If '{comma.Value}' has a decimal comma, write '{comma.Value.Replace(',', '.')}'.")
            : new FaultException(Rule.Shape, place, message);
    }

    /// <summary>A scope for each turn of the loops; just the outer one when there are none.</summary>
    public List<Scope?> Repeats(IReadOnlyList<Loop> loops, Scope? outer)
    {
        List<Scope?> scopes = [outer];
        foreach (Loop loop in loops)
        {
            List<Scope?> inner = [];
            foreach (Scope? scope in scopes)
            {
                long from = evaluator.Whole(new(loop.From, scope), "The start of a range"), to = evaluator.Whole(new(loop.To, scope), "The end of a range");
                if (inner.Count + (to - from + 1) > Limits.Family)
                {
                    throw new FaultException(Rule.TooLarge, loop.Name.Place, $"This 'for' repeats more than {Limits.Text(Limits.Family)} times. Make its range smaller.");
                }

                for (long i = from; i <= to; i++)
                {
                    inner.Add(new Scope(loop.Name.Text, evaluator.Model.Graph.Literal((int)i), scope));
                }
            }

            scopes = inner;
        }

        return scopes;
    }

    /// <summary>The entries of a list or a whole family, or null for a single value.</summary>
    public List<Item>? Entries(Item item)
    {
        if (item.Node is ListNode list)
        {
            return Flatten(list.Items, item.Scope, node => null);
        }

        if (item.Node is not NameNode { Indices.Count: 0 } name || Scope.Levels(item.Scope).Any(level => level.Name == name.Name) ||
            evaluator.Symbols.Find(name.Name) is not { Rank: > 0 } family)
        {
            return null;
        }

        return [.. evaluator.Names.Members(family, name.Place).Select(member => new Item(name, new Scope(name.Name, evaluator.Names.Value(family, member, name.Place), null)))];
    }

    /// <summary>The arguments of sum, min, max or diag, where a list or a family stands for its entries.</summary>
    public List<Item> Arguments(CallNode call, Scope? scope) => Flatten(call.Arguments, scope, node => Entries(new Item(node, scope)));

    /// <summary>A value for each of <paramref name="count"/> places, from a list of that many or from one value for all.</summary>
    public List<Item> Fill(Item item, int count, string what)
    {
        if (Entries(item) is not { } entries)
        {
            return [.. Enumerable.Repeat(item, count)];
        }

        if (entries.Count != count && entries.Count > 0 && entries.TrueForAll(entry => entry.Node is ListNode) && count % entries.Count == 0)
        {
            return [.. entries.SelectMany(row => Fill(row, count / entries.Count, $"A row of {what}"))];
        }

        return entries.Count == count ? entries : throw WrongCount(
            item.Node.Place,
            $"{what} needs {Phrases.Count(count, "value")}, but {entries.Count} {(entries.Count == 1 ? "is" : "are")} given. Give {count}, or one for all.");
    }

    private List<Item> Flatten(IReadOnlyList<Node> nodes, Scope? scope, Func<Node, List<Item>?> spread)
    {
        List<Item> items = [];
        foreach (Node node in nodes)
        {
            items.AddRange(node is RepeatNode repeat
                ? Repeats(repeat.Loops, scope).Select(inner => new Item(repeat.Body, inner))
                : spread(node) ?? [new Item(node, scope)]);
        }

        return items;
    }
}
