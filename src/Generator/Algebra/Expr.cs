namespace SafeFbsde.Generator.Algebra;

internal enum Op
{
    Literal,
    Pi,
    Variable,
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,

    /// <summary>A to the whole power <see cref="Expr.Exponent"/>, at least 2.</summary>
    Power,
    Call,

    /// <summary>A comparison is only ever the first operand of a <see cref="Select"/>.</summary>
    Less,
    LessOrEqual,
    Select,
}

/// <summary>What an expression reads.</summary>
[Flags]
internal enum Uses
{
    None = 0,
    Parameter = 1,
    State = 2,
    Control = 4,
    Noise = 8,
    Time = 16,
    ValueGradient = 32,

    /// <summary>Any other input of a kernel, such as dt or an adjoint.</summary>
    Argument = 64,
    Dynamic = State | Control | Noise | Time | ValueGradient | Argument,
}

/// <summary>An entry of a kernel's argument, or with index -1 the argument itself.</summary>
/// <param name="Array">The argument's name in generated code.</param>
/// <param name="Index">The entry.</param>
/// <param name="Name">The name that the user knows it by.</param>
/// <param name="Kind">What it is.</param>
internal sealed record Variable(string Array, int Index, string Name, Uses Kind);

/// <summary>
/// A node of a <see cref="Graph"/>. Equal expressions are the same object. Graphs can be very deep, so walk them with
/// <see cref="Graph.Order"/>, never by recursion.
/// </summary>
internal sealed class Expr(Graph graph, int id, Op op, object? payload, Expr[] operands)
{
    public Graph Graph { get; } = graph;

    public int Id { get; } = id;

    public Op Op { get; } = op;

    public Expr[] Operands { get; } = operands;

    public Expr A => Operands[0];

    public Expr B => Operands[1];

    public Uses Uses { get; init; }

    /// <summary>Whether it holds an <c>if</c>, or a function with a corner or a jump.</summary>
    public bool HasKink { get; init; }

    /// <summary>The value, when <see cref="IsConstant"/>.</summary>
    public double Value { get; init; }

    /// <summary>The number, variable, function or exponent, for the operations that have one.</summary>
    public object? Payload { get; } = payload;

    public Number Number => (Number)Payload!;

    public Variable Variable => (Variable)Payload!;

    public Function Function => (Function)Payload!;

    public int Exponent => (int)Payload!;

    public bool IsConstant => Uses == Uses.None;

    /// <summary>Whether it depends on parameters at most, and so is the same along a trajectory.</summary>
    public bool IsStatic => (Uses & Uses.Dynamic) == 0;

    public bool IsZero => Is(0);

    public bool IsKink => Op == Op.Select || (Op == Op.Call && !Function.IsSmooth);

    /// <summary>Scratch for <see cref="Graph.Order"/>.</summary>
    internal int Visit { get; set; }

    /// <summary>Its negation, once that has been asked for. Signs are moved so often that looking it up each time shows.</summary>
    internal Expr? Negation { get; set; }

    public static Expr operator -(Expr a) => Simplify.Negate(a);

    public static Expr operator +(Expr a, Expr b) => Simplify.Add(a, b);

    public static Expr operator +(int a, Expr b) => b.Graph.Literal(a) + b;

    public static Expr operator -(Expr a, Expr b) => Simplify.Add(a, -b);

    public static Expr operator -(int a, Expr b) => b.Graph.Literal(a) - b;

    public static Expr operator -(Expr a, int b) => a - a.Graph.Literal(b);

    public static Expr operator *(Expr a, Expr b) => Simplify.Multiply(a, b);

    public static Expr operator *(int a, Expr b) => b.Graph.Literal(a) * b;

    public static Expr operator /(Expr a, Expr b) => Simplify.Divide(a, b);

    public static Expr operator /(int a, Expr b) => b.Graph.Literal(a) / b;

    public static Expr operator /(Expr a, int b) => a / a.Graph.Literal(b);

    public bool Is(int value) => Op == Op.Literal && Value == value;

    public bool Reads(Uses kinds) => (Uses & kinds) != 0;

    public Expr Pow(int exponent) => Simplify.Power(this, exponent);

    public override int GetHashCode() => Id;
}
