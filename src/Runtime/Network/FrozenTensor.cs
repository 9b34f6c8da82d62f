namespace SafeFbsde.Network;

/// <summary>A frozen parameter or a buffer of a user's own network, in double whatever its type there.</summary>
internal sealed record FrozenTensor(string Name, int[] Shape, double[] Values)
{
    /// <summary>Refuses stored tensors that are not a network's. Files from before these were stored have none, and pass.</summary>
    /// <exception cref="ModelException">The names or shapes differ.</exception>
    public static void RequireSame(IReadOnlyList<FrozenTensor> stored, IReadOnlyList<FrozenTensor> present, string cause)
    {
        string[] theirs = Describe(stored), mine = Describe(present);
        if (theirs.Length > 0 && !theirs.ToHashSet().SetEquals(mine))
        {
            throw new ModelException(
                $"{cause}: its frozen parameters and buffers include {Words.List(theirs.Except(mine).DefaultIfEmpty("nothing"))} where " +
                $"this one has {Words.List(mine.Except(theirs).DefaultIfEmpty("nothing"))}. Build the network in the same way each time.");
        }

        static string[] Describe(IEnumerable<FrozenTensor> all) => [.. all.Select(one => $"{one.Name} [{string.Join(", ", one.Shape)}]")];
    }
}
