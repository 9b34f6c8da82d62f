using SafeFbsde.Generator.Scheduling;

namespace SafeFbsde.Generator.Emit.CSharp;

/// <summary>Prints a schedule as a C# method, with helpers beside it when one method would be too large for the JIT to optimise.</summary>
internal sealed class MethodEmitter(CodeWriter code, Dialect dialect, IndexTables tables)
{
    private const int LargestMethod = 300;

    /// <param name="schedule">What to print.</param>
    /// <param name="modifiers">Such as "public override".</param>
    /// <param name="formulas">Lines for the doc comment.</param>
    /// <param name="isHot">Whether training calls it, so that it should be optimised from its first call.</param>
    public void Emit(Schedule schedule, string modifiers, IReadOnlyList<string> formulas, bool isHot)
    {
        string[] arguments = [.. schedule.Inputs, .. schedule.Outputs];
        string parameters = string.Join(", ", schedule.Inputs.Select(Input).Concat(schedule.Outputs.Select(name => $"Span<{dialect.Type}> {name}")));
        void Begin(string header)
        {
            if (isHot)
            {
                code.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
            }

            code.Open($"{header}({parameters})");
        }

        Document(code, schedule.Operations, "operation", formulas);
        Begin($"{modifiers} void {schedule.Name}");
        foreach (Output cleared in schedule.Cleared)
        {
            code.Line(arguments.Contains(cleared.Array)
                ? $"{cleared.Array}[..{cleared.Length}].Clear();"
                : $"{dialect.Array(cleared.Array)}.AsSpan(0, {cleared.Length}).Clear();");
        }

        List<List<Block>> parts = Split(schedule.Blocks);
        for (int part = 1; part <= parts.Count && parts.Count > 1; part++)
        {
            code.Line($"{schedule.Name}Part{part}({string.Join(", ", arguments)});");
        }

        for (int part = 1; part <= parts.Count; part++)
        {
            if (parts.Count > 1)
            {
                code.Close().Gap();
                Begin($"private void {schedule.Name}Part{part}");
            }

            var printer = new BlockPrinter(code, dialect, tables, arguments);
            parts[part - 1].ForEach(printer.Print);
        }

        code.Close();
    }

    private static List<List<Block>> Split(IReadOnlyList<Block> blocks)
    {
        List<List<Block>> parts = [];
        int size = 0;
        foreach (Block block in blocks)
        {
            if (parts.Count == 0 || size + block.Code.Count > LargestMethod)
            {
                parts.Add([]);
                size = 0;
            }

            parts[^1].Add(block);
            size += block.Code.Count;
        }

        return parts;
    }

    private string Input(string name) => name switch
    {
        "t" or "dt" => $"{dialect.Type} {name}",
        "active" => "ReadOnlySpan<bool> active",
        _ => $"ReadOnlySpan<{dialect.Type}> {name}",
    };

    /// <summary>A method's doc comment: how many of some unit it takes, and its formulas.</summary>
    public static void Document(CodeWriter code, long count, string unit, IReadOnlyList<string> formulas)
    {
        code.Gap().Line($"/// <summary>{count} {unit}{(count == 1 ? "" : "s")}.</summary>");
        if (formulas.Count > 0)
        {
            code.Line("/// <remarks><code>");
            formulas.ToList().ForEach(line => code.Line("/// " + CSharpText.Xml(line)));
            code.Line("/// </code></remarks>");
        }
    }
}
