using System.Globalization;

namespace SafeFbsde.TestSupport;

/// <summary>An expression as model text, with its value worked out by plain C# that shares nothing with the compiler.</summary>
/// <param name="Text">Safe to use as an operand.</param>
/// <param name="Value">Takes the value of each name.</param>
public sealed record Written(string Text, Func<Func<string, double>, double> Value);

/// <summary>Seeded expressions that use every operator and function, and are finite and moderate wherever the names are in [-2, 2].</summary>
public sealed class RandomExpression(Random random)
{
    private static readonly (string Text, Func<double, double> Value)[] Smooth =
    [
        ("sin({0})", Math.Sin),
        ("cos({0})", Math.Cos),
        ("tanh({0})", Math.Tanh),
        ("atan({0})", Math.Atan),
        ("tan(sin({0})/2)", a => Math.Tan(Math.Sin(a) / 2)),
        ("asin(0.6*cos({0}))", a => Math.Asin(0.6 * Math.Cos(a))),
        ("arccos(0.6*sin({0}))", a => Math.Acos(0.6 * Math.Sin(a))),
        ("sinh(sin({0}))", a => Math.Sinh(Math.Sin(a))),
        ("cosh(atan({0}))", a => Math.Cosh(Math.Atan(a))),
        ("exp(-{0}^2)", a => Math.Exp(-a * a)),
        ("ln(1.5 + {0}^2)", a => Math.Log(1.5 + (a * a))),
        ("log(2 + sin({0}))", a => Math.Log(2 + Math.Sin(a))),
        ("log10(2 + {0}**2)", a => Math.Log10(2 + (a * a))),
        ("sqrt(1 + {0}^2)", a => Math.Sqrt(1 + (a * a))),
        ("(-{0})", a => -a),
        ("({0}^2/2)", a => a * a / 2),
        ("({0}^3/4)", a => a * a * a / 4),
        ("(sin({0})^7)", a => Math.Pow(Math.Sin(a), 7)),
        ("({0}^1)", a => a),
        ("({0}^0)", _ => 1),
        ("((cos({0}) - 2)^-3)", a => Math.Pow(Math.Cos(a) - 2, -3)),
        ("((1.5 + sin({0}))^0.7)", a => Math.Pow(1.5 + Math.Sin(a), 0.7)),
        ("(2^sin({0}))", a => Math.Pow(2, Math.Sin(a))),
        ("(pi*{0}/4)", a => Math.PI * a / 4),
    ];

    private static readonly (string Text, Func<double, double, double> Value)[] SmoothPairs =
    [
        ("({0} + {1})", (a, b) => a + b),
        ("({0} - {1})", (a, b) => a - b),
        ("(-{0} - {1})", (a, b) => -a - b),
        ("({0}*{1})", (a, b) => a * b),
        ("({0}*{1}/3*{0})", (a, b) => a * b / 3 * a),
        ("(2*{0} + {1} - {0})", (a, b) => a + b),
        ("({0}/(1 + {1}^2))", (a, b) => a / (1 + (b * b))),
        ("({0}/-(2 + cos({1})))", (a, b) => a / -(2 + Math.Cos(b))),
        ("atan2({0}, 2 + sin({1}))", (a, b) => Math.Atan2(a, 2 + Math.Sin(b))),
        ("pow(1.5 + sin({0}), cos({1}))", (a, b) => Math.Pow(1.5 + Math.Sin(a), Math.Cos(b))),
    ];

    // The odd offsets keep the two sides of a test from being equal. The roots and logarithms are NaN where they are not taken.
    private static readonly (string Text, Func<double, double, double> Value)[] Kinked =
    [
        ("abs({0} - {1} + 0.137)", (a, b) => Math.Abs(a - b + 0.137)),
        ("(sign({0} - 0.113)*{1})", (a, b) => Math.Sign(a - 0.113) * b),
        ("min({0}, {1} + 0.071)", (a, b) => Math.Min(a, b + 0.071)),
        ("max({0} - 0.059, {1}, -0.431)", (a, b) => Math.Max(Math.Max(a - 0.059, b), -0.431)),
        ("if({0} < {1} + 0.093, {1}, -{0})", (a, b) => a < b + 0.093 ? b : -a),
        ("if({0} >= 0.217, sqrt({0}), {1})", (a, b) => a >= 0.217 ? Math.Sqrt(a) : b),
        ("if(0.317 < {0} <= 1.709, {1}*ln({0}), 0)", (a, b) => a is > 0.317 and <= 1.709 ? b * Math.Log(a) : 0),
    ];

    /// <summary>An expression in some of the names, with operators nested <paramref name="depth"/> deep.</summary>
    public Written Next(IReadOnlyList<string> names, int depth, bool smooth = false)
    {
        if (depth == 0)
        {
            string name = names[random.Next(names.Count)], number = Number();
            return random.Next(6) > 0
                ? new Written(name, valueOf => valueOf(name))
                : new Written(number, _ => double.Parse(number, CultureInfo.InvariantCulture));
        }

        Written a = Next(names, depth - 1, smooth);
        int kind = random.Next(smooth ? 4 : 5);
        if (kind < 2)
        {
            (string text, Func<double, double> value) = Smooth[random.Next(Smooth.Length)];
            return new Written(text.Replace("{0}", a.Text), valueOf => value(a.Value(valueOf)));
        }

        Written b = Next(names, random.Next(depth), smooth);
        (string pair, Func<double, double, double> join) =
            kind < 4 ? SmoothPairs[random.Next(SmoothPairs.Length)] : Kinked[random.Next(Kinked.Length)];
        return new Written(pair.Replace("{0}", a.Text).Replace("{1}", b.Text), valueOf => join(a.Value(valueOf), b.Value(valueOf)));
    }

    /// <summary>A number from 0.2 to 1.2.</summary>
    public string Number() => (random.Next(20, 121) / 100.0).ToString(CultureInfo.InvariantCulture);
}
