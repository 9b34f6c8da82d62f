using SafeFbsde.Generator.Algebra;
using SafeFbsde.Generator.Binding;

namespace SafeFbsde.Generator.Emit.CSharp;

/// <summary>
/// Prints a typed property for each parameter: <c>M</c> for <c>m</c>. Programs are written against these names, so the rules are fixed.
/// </summary>
internal static class PropertyEmitter
{
    private static readonly string[] Inherited =
    [
        "Info", "ParameterValues", "Item", "Clone", "CreateScalarTerms", "CreateVectorTerms", "CreateTensorTerms", "Start", "Drift", "Actuation",
        "Diffusion", "ControlWeight", "Constraints", "Limits", "SetParameters", "Equals", "GetHashCode", "GetType", "ToString", "MemberwiseClone",
        "ReferenceEquals", "Finalize",
    ];

    public static void Emit(CodeWriter code, Model model, string className)
    {
        ILookup<string, ParameterGroup> byCapital = model.ParameterGroups.ToLookup(group => Capitalise(group.Name));
        HashSet<string> taken = [.. Inherited, className];
        foreach (ParameterGroup group in model.ParameterGroups)
        {
            // With both m and M in the model, each keeps its own spelling.
            string name = byCapital[Capitalise(group.Name)].Count() > 1 ? Identifier(group.Name) : Capitalise(group.Name);
            while (name.StartsWith("get_", StringComparison.Ordinal) || name.StartsWith("set_", StringComparison.Ordinal) || !taken.Add(name))
            {
                name = name.Contains("et_") ? name.Replace("et_", "et") : name + "Parameter";
            }

            Property(code, group, CSharpText.Escape(name), model);
        }
    }

    private static string Identifier(string name) =>
        string.Concat(name.Select(c => c is >= '₀' and <= '₉' ? (char)('0' + (c - '₀')) : CSharpText.IsIdentifierPart(c) ? c : '_'));

    /// <summary>Only Latin letters change: the capital of μ looks like M.</summary>
    private static string Capitalise(string name) => Identifier(name[0] < 128 ? char.ToUpperInvariant(name[0]) + name.Substring(1) : name);

    private static void Property(CodeWriter code, ParameterGroup group, string name, Model model)
    {
        string symbol = CSharpText.Xml(group.Name);
        code.Gap().Line(group.IsFamily
            ? $"/// <summary>The {group.Count} parameters <c>{symbol}</c>. Entry 0 here is the first member in the model.</summary>"
            : $"/// <summary>The parameter <c>{symbol}</c>; {Number.Format(model.Defaults[group.First])} by default.</summary>");
        code.Open($"public {(group.IsFamily ? "global::System.Collections.Generic.IReadOnlyList<double>" : "double")} {name}");
        code.Line(group.IsFamily
            ? $"get => ParameterValues.Slice({group.First}, {group.Count}).ToArray();"
            : $"get => ParameterValues[{group.First}];");
        code.Line($"set => SetParameters({group.First}, {group.Count}, {(group.IsFamily ? "value" : "[value]")});").Close();
    }
}
