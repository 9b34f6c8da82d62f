using SafeFbsde.Generator.Algebra;
using SafeFbsde.Generator.Scheduling;

namespace SafeFbsde.Generator.Emit.C;

/// <summary>C99 on double. It notes the arrays and functions that it has spelt, as C warns of any that are declared in vain.</summary>
internal sealed class CDialect : Dialect
{
    /// <summary>What libm lacks. Its fmin and fmax would hide a NaN, which must reach the status.</summary>
    private static readonly Dictionary<string, string> Helpers = new()
    {
        ["sign"] = "static double sign(double a) { return a > 0 ? 1 : a < 0 ? -1 : a; }",
        ["lesser"] = "static double lesser(double a, double b) { return a < b || isnan(a) ? a : b; }",
        ["greater"] = "static double greater(double a, double b) { return a > b || isnan(a) ? a : b; }",
    };

    private readonly SortedSet<string> _called = new(StringComparer.Ordinal);

    public override string Type => "double";

    public override IEnumerable<string> Reserved => CText.Keywords.Concat(Functions.ByName.Values.Select(Name)).Append("memset");

    public HashSet<string> ArraysUsed { get; } = [];

    /// <summary>The definitions of the functions called so far that libm lacks.</summary>
    public IEnumerable<string> Definitions => _called.Where(Helpers.ContainsKey).Select(name => Helpers[name]);

    public override string Literal(double value) => CText.Literal(value);

    public override string Function(Function function)
    {
        _called.Add(Name(function));
        return Name(function);
    }

    public override string Array(string name)
    {
        ArraysUsed.Add(name);
        return name == Slot.Coefficients ? "Coefficients" : name;
    }

    public override string Comment(string text) => $"/* {CText.Plain(text)} */";

    private static string Name(Function function) => function.Name switch
    {
        "ln" => "log",
        "abs" => "fabs",
        "min" => "lesser",
        "max" => "greater",
        var same => same,
    };
}
