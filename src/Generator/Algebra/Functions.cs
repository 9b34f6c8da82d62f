using SafeFbsde.CompilerServices;

namespace SafeFbsde.Generator.Algebra;

/// <summary>A function of the model language, with everything that each stage needs to know of it.</summary>
/// <param name="name">Its name in models and formulas.</param>
/// <param name="evaluate">Its value; the second argument is 0 for a function of one.</param>
/// <param name="partials">Given a call, its derivative by each argument. Null for min and max, which act as branches.</param>
/// <param name="scalar">The method for double.</param>
/// <param name="vector">The method for a vector of floats.</param>
/// <param name="arity">The number of arguments.</param>
/// <param name="isSmooth">False if it has a corner or a jump.</param>
internal sealed class Function(
    string name, Func<double, double, double> evaluate, Func<Expr, Expr[]>? partials, string scalar, string vector, int arity = 1,
    bool isSmooth = true)
{
    public string Name { get; } = name;

    public Func<double, double, double> Evaluate { get; } = evaluate;

    public Func<Expr, Expr[]>? Partials { get; } = partials;

    public string Scalar { get; } = scalar;

    public string Vector { get; } = vector;

    public int Arity { get; } = arity;

    public bool IsSmooth { get; } = isSmooth;

    public Expr Of(Expr a, Expr? b = null) => Simplify.Call(this, a, b);
}

/// <summary>Every function, a row each.</summary>
internal static class Functions
{
    public static Function Sin { get; } = new("sin", (x, _) => Math.Sin(x), y => [Cos!.Of(y.A)], "Math.Sin", "LaneMath.Sin");

    public static Function Cos { get; } = new("cos", (x, _) => Math.Cos(x), y => [-Sin.Of(y.A)], "Math.Cos", "LaneMath.Cos");

    public static Function Tan { get; } = new("tan", (x, _) => Math.Tan(x), y => [1 + y.Pow(2)], "Math.Tan", "LaneMath.Tan");

    public static Function Sqrt { get; } = new("sqrt", (x, _) => Math.Sqrt(x), y => [1 / y / 2], "Math.Sqrt", "Vector.SquareRoot");

    public static Function Asin { get; } = new("asin", (x, _) => Math.Asin(x), y => [1 / Sqrt.Of(1 - y.A.Pow(2))], "Math.Asin", "LaneMath.Asin");

    public static Function Acos { get; } = new("acos", (x, _) => Math.Acos(x), y => [-1 / Sqrt.Of(1 - y.A.Pow(2))], "Math.Acos", "LaneMath.Acos");

    public static Function Atan { get; } = new("atan", (x, _) => Math.Atan(x), y => [1 / (1 + y.A.Pow(2))], "Math.Atan", "LaneMath.Atan");

    public static Function Atan2 { get; } = new("atan2", Math.Atan2, Atan2Partials, "Math.Atan2", "LaneMath.Atan2", arity: 2);

    public static Function Sinh { get; } = new("sinh", (x, _) => Math.Sinh(x), y => [Cosh!.Of(y.A)], "Math.Sinh", "LaneMath.Sinh");

    public static Function Cosh { get; } = new("cosh", (x, _) => Math.Cosh(x), y => [Sinh.Of(y.A)], "Math.Cosh", "LaneMath.Cosh");

    public static Function Tanh { get; } = new("tanh", (x, _) => Math.Tanh(x), y => [1 - y.Pow(2)], "Math.Tanh", "LaneMath.Tanh");

    public static Function Exp { get; } = new("exp", (x, _) => Math.Exp(x), y => [y], "Math.Exp", "Vector.Exp");

    public static Function Ln { get; } = new("ln", (x, _) => Math.Log(x), y => [1 / y.A], "Math.Log", "Vector.Log");

    public static Function Log10 { get; } =
        new("log10", (x, _) => Math.Log10(x), y => [1 / Ln.Of(y.Graph.Literal(10)) / y.A], "Math.Log10", "LaneMath.Log10");

    public static Function Sign { get; } =
        new("sign", (x, _) => x > 0 ? 1 : x < 0 ? -1 : x, y => [y.Graph.Zero], "ScalarMath.Sign", "LaneMath.Sign", isSmooth: false);

    public static Function Abs { get; } = new("abs", (x, _) => Math.Abs(x), y => [Sign.Of(y.A)], "Math.Abs", "Vector.Abs", isSmooth: false);

    public static Function Min { get; } = new("min", Math.Min, null, "Math.Min", "Vector.Min", arity: 2, isSmooth: false);

    public static Function Max { get; } = new("max", Math.Max, null, "Math.Max", "Vector.Max", arity: 2, isSmooth: false);

    public static Function Pow { get; } = new("pow", Math.Pow, PowPartials, "Math.Pow", "LaneMath.Pow", arity: 2);

    /// <summary>The z of a risk. Only <c>keep</c> uses it, on static values, so it is never differentiated or put in a vector.</summary>
    public static Function TailQuantile { get; } = new("tailQuantile", (x, _) => NormalTail.Quantile(x), null, "ScalarMath.TailQuantile", "");

    /// <summary>The functions that a model may call, under every spelling.</summary>
    public static IReadOnlyDictionary<string, Function> ByName { get; } =
        new[] { Sin, Cos, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Exp, Ln, Log10, Sqrt, Abs, Sign, Min, Max, Pow }
            .Select(function => (function.Name, Function: function))
            .Concat<(string Name, Function Function)>([("log", Ln), ("arcsin", Asin), ("arccos", Acos), ("arctan", Atan), ("arctan2", Atan2)])
            .ToDictionary(entry => entry.Name, entry => entry.Function);

    private static Expr[] Atan2Partials(Expr angle)
    {
        Expr radiusSquared = angle.A.Pow(2) + angle.B.Pow(2);
        return [angle.B / radiusSquared, -angle.A / radiusSquared];
    }

    /// <summary>At a base of 0, both textbook forms multiply 0 by infinity where the derivative is plainly 0.</summary>
    private static Expr[] PowPartials(Expr power)
    {
        Graph graph = power.Graph;
        Expr UnlessZero(Expr tested, Expr value) => Simplify.Select(Simplify.LessOrEqual(Abs.Of(tested), graph.Zero), graph.One, value);
        Expr byBase = power.B * Pow.Of(power.A, UnlessZero(power.B, power.B - 1));
        return [byBase, power.B.IsStatic ? graph.Zero : power * Ln.Of(UnlessZero(power.A, power.A))];
    }
}
