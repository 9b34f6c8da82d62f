using System.Globalization;
using SafeFbsde.Generator.Emit.CSharp;

namespace SafeFbsde.Generator.Emit.Tensor;

/// <summary>One tensor of a <see cref="TensorProgram"/>.</summary>
/// <param name="id">Its place in the program.</param>
/// <param name="code">How to compute it, with {0} for the first operand.</param>
/// <param name="operands">Earlier values.</param>
internal sealed class Value(int id, string code, Value[] operands)
{
    public int Id { get; } = id;

    public string Code { get; set; } = code;

    public Value[] Operands { get; set; } = operands;

    public string Type { get; init; } = "Tensor";

    /// <summary>The name that it is declared under, if it has one of its own.</summary>
    public string? Name { get; init; }

    public string? Comment { get; init; }

    public bool IsOperation { get; init; }

    public int Uses { get; set; }
}

/// <summary>The body of a method as tensor operations, none of them twice. A value that is used once is written where it is used.</summary>
internal sealed class TensorProgram
{
    public const string Sum = "{0}.Plus({1})", Difference = "{0}.sub({1})", Product = "{0}.mul({1})";

    /// <summary>A method may have 65,534 locals, and the JIT slows long before that. A longer program keeps its values in an array.</summary>
    private const int MostLocals = 2000, LongestInline = 60;

    private readonly Dictionary<string, Value> _known = [];
    private readonly List<Value> _values = [];

    public List<Value> Results { get; } = [];

    public Value Atom(string code) => Find(code, [], id => new Value(id, code, []));

    public Value Apply(string code, params Value[] operands) => Find(code, operands, id => new Value(id, code, operands) { IsOperation = true });

    public Value Parts(string name, string code) => Find(code, [], id => new Value(id, code, []) { Name = name, Type = "Tensor[]", IsOperation = true });

    public Value Named(string name, string code, Value? operand = null, bool isOperation = false, Func<string>? comment = null)
    {
        Value[] operands = operand is null ? [] : [operand];
        return Find(code, operands, id => new Value(id, code, operands) { Name = name, IsOperation = isOperation, Comment = comment?.Invoke() });
    }

    /// <summary>Drops what no result needs, joins products to their sums, and returns the number of operations left.</summary>
    public int Finish()
    {
        Results.ForEach(result => result.Uses++);
        foreach (Value value in Enumerable.Reverse(_values).Where(value => value.Uses > 0))
        {
            Array.ForEach(value.Operands, operand => operand.Uses++);
        }

        foreach (Value value in _values)
        {
            if (value is { Uses: > 0, Code: Sum or Difference, Operands: [var sum, { Code: Product, Uses: 1 } product] })
            {
                value.Code = value.Code == Sum ? "{0}.PlusProduct({1}, {2})" : "{0}.MinusProduct({1}, {2})";
                (value.Operands, product.Uses) = ([sum, .. product.Operands], 0);
            }
        }

        _values.RemoveAll(value => value.Uses == 0);
        return _values.Count(value => value.IsOperation);
    }

    public void Print(CodeWriter code, IEnumerable<string> arguments)
    {
        var names = new Identifiers(CSharpText.Keywords.Concat(arguments).Concat(["torch", "e"]));
        Dictionary<Value, string> texts = [];
        bool inArray = _values.Count > MostLocals;
        if (inArray)
        {
            code.Line($"var e = new Tensor[{_values.Count}];");
        }

        foreach (Value value in _values.OrderBy(value => value.Name is null))
        {
            string text = string.Format(CultureInfo.InvariantCulture, value.Code, [.. value.Operands.Select(operand => texts[operand])]);
            bool inline = value.Name is null && (!value.IsOperation || (value.Uses == 1 && (text.Length <= LongestInline || Results.Contains(value))));
            bool local = !inArray || value.Type != "Tensor";
            texts[value] = inline ? text : !local ? $"e[{texts.Count}]" : value.Name is { } name ? names.Like(name) : names.Next();
            if (!inline)
            {
                code.Line($"{(local ? value.Type + " " : "")}{texts[value]} = {text};{(value.Comment is { } comment ? " // " + comment : "")}");
            }
        }

        string results = string.Join(", ", Results.Select(result => texts[result]));
        code.Line(Results.Count > 1 ? $"return ({results});" : $"return {results};");
    }

    private Value Find(string code, Value[] operands, Func<int, Value> create)
    {
        string key = code + string.Join(",", operands.Select(operand => operand.Id));
        if (!_known.TryGetValue(key, out Value? value))
        {
            _values.Add(_known[key] = value = create(_values.Count));
        }

        return value;
    }
}
