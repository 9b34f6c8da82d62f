namespace SafeFbsde.Generator.Emit;

/// <summary>Writes what varies from turn to turn of a loop over <c>i</c>: as a formula where it can, and otherwise from a table.</summary>
/// <param name="prefix">Goes before a table's name where it is read.</param>
internal sealed class IndexTables(string prefix)
{
    private readonly Dictionary<string, string> _names = [];

    public List<(string Name, int[] Values)> Indices { get; } = [];

    public List<(string Name, double[] Values)> Numbers { get; } = [];

    public static bool Varies<T>(List<T> values) => values.Exists(value => !value!.Equals(values[0]));

    public string Index(List<int> values)
    {
        int first = values[0], stride = values.Count > 1 ? values[1] - first : 0;
        if (Enumerable.Range(0, values.Count).All(i => values[i] == first + (i * stride)))
        {
            return stride == 0 ? $"{first}" : stride < 0 ? $"{first} - {Times(-stride)}" : Plus(Times(stride), first);
        }

        // px[j] and py[j] differ by a constant, and share a table.
        int least = values.Min();
        int[] shifted = [.. values.Select(value => value - least)];
        return Plus(Table("Index", string.Join(",", shifted), Indices, shifted), least);
    }

    public string Number(List<double> values) => Table("Number", "#" + string.Join(",", values.Select(Algebra.Number.Format)), Numbers, [.. values]);

    private static string Times(int stride) => stride == 1 ? "i" : $"{stride} * i";

    private static string Plus(string term, int offset) => offset == 0 ? term : $"{term} + {offset}";

    private string Table<T>(string stem, string key, List<(string Name, T[] Values)> tables, T[] values)
    {
        if (!_names.TryGetValue(key, out string? name))
        {
            _names[key] = name = $"{stem}{tables.Count + 1}";
            tables.Add((name, values));
        }

        return $"{prefix}{name}[i]";
    }
}
