using SafeFbsde.Generator.Algebra;
using SafeFbsde.Generator.Scheduling;

namespace SafeFbsde.Generator.Emit.CSharp;

/// <summary>C# on double.</summary>
internal class ScalarDialect : Dialect
{
    public override string Type => "double";

    public override IEnumerable<string> Reserved => CSharpText.Keywords;

    public override string Literal(double value) =>
        value == Math.PI ? "Math.PI"
        : double.IsNaN(value) ? "double.NaN"
        : double.IsInfinity(value) ? (value > 0 ? "double.PositiveInfinity" : "double.NegativeInfinity")
        : Number.Format(value) is var text && text.IndexOfAny(['.', 'e']) < 0 ? text + ".0" : text;

    public override string Function(Function function) => function.Scalar;

    public override string Array(string name) => name is Slot.Coefficients or Slot.Scratch or Slot.ScratchBar ? "_" + name : name;
}

/// <summary>C# on a vector of floats, one trajectory a lane.</summary>
internal sealed class VectorDialect : ScalarDialect
{
    public override string Type => "Lanes";

    public override string Literal(double value) =>
        value == Math.PI ? "MathF.PI"
        : Math.Abs(value) <= float.MaxValue ? Number.Format(value) + "f"
        : double.IsNaN(value) ? "float.NaN"
        : value > 0 ? "float.PositiveInfinity" : "float.NegativeInfinity";

    public override string FromDouble(string code) => $"new Lanes((float){code})";

    public override string FromLiteral(string literal) => literal == "0f" ? "Lanes.Zero" : $"new Lanes({literal})";

    public override string Function(Function function) => function.Vector;

    public override string Compare(string a, bool orEqual, string b) => $"Vector.LessThan{(orEqual ? "OrEqual" : "")}({a}, {b})";

    public override string Select(string condition, string whenTrue, string whenFalse) =>
        $"Vector.ConditionalSelect({condition}, {whenTrue}, {whenFalse})";
}
