using SafeFbsde.Generator.Algebra;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Binding;

/// <summary>An entry of a sparse row.</summary>
internal readonly record struct Entry(int Column, Expr Value);

/// <summary>A parameter, or a family of them, which becomes one property.</summary>
internal sealed record ParameterGroup(string Name, int First, int Count, bool IsFamily);

/// <param name="Law">Fixed, or how it is drawn.</param>
/// <param name="Mean">The mean.</param>
/// <param name="Spread">Half the width if uniform, the standard deviation if normal.</param>
internal sealed record StateStart(Distribution Law, Expr Mean, Expr Spread);

/// <summary>One side of a limit, as an expression that is not negative inside it.</summary>
/// <param name="Suffix">".lower" or ".upper" when there are two sides.</param>
/// <param name="Slack">The expression.</param>
internal sealed record Side(string Suffix, Expr Slack);

/// <summary>One <c>barrier</c>, <c>watch</c> or <c>keep</c>, or one member of a family of them. A barrier has one side, h.</summary>
internal sealed record Limit(string Name, LimitStatement Statement, IReadOnlyList<Side> Sides, IReadOnlyDictionary<string, Expr> Settings)
{
    public bool IsAudited => Statement.Kind != LimitKind.Barrier;

    public bool IsEnforced => Statement.Kind != LimitKind.Watch;
}

/// <summary>The values of a <c>keep</c>'s <c>method</c>, named as in the runtime's FilterKind.</summary>
internal enum KeepMethod
{
    Chain,
    LookAhead,
}

/// <summary>A checked model, with every family and <c>let</c> written out as expressions.</summary>
internal sealed class Model(Graph graph)
{
    public Graph Graph { get; } = graph;

    /// <summary>The path of the main file, which may include others.</summary>
    public string File { get; init; } = "";

    public Expr Time { get; } = graph.Variable("t", -1, "t", Uses.Time);

    public List<Expr> States { get; } = [];

    public List<Expr> Controls { get; } = [];

    public List<Expr> Noises { get; } = [];

    public List<Expr> Parameters { get; } = [];

    public List<double> Defaults { get; } = [];

    public List<ParameterGroup> ParameterGroups { get; } = [];

    /// <summary>The <c>let</c>s without arguments, which formulas show by name.</summary>
    public List<(string Name, Expr Value)> Names { get; } = [];

    /// <summary>Where the terms with a restricted domain are written.</summary>
    public Origins Origins { get; } = new();

    /// <summary>Null where a control has no limit on that side.</summary>
    public List<(Expr? Lower, Expr? Upper)> Bounds { get; } = [];

    /// <summary>f + G u, a state each.</summary>
    public Expr[] Velocity { get; set; } = [];

    public Expr[] Drift { get; set; } = [];

    public IReadOnlyList<Entry>[] Actuation { get; set; } = [];

    public IReadOnlyList<Entry>[] Diffusion { get; set; } = [];

    public List<Limit> Limits { get; } = [];

    /// <summary>The slack behind each row: that of a <c>keep</c>'s side, or a <c>barrier</c>'s h.</summary>
    public IEnumerable<Expr> Sides => Limits.Where(limit => limit.IsEnforced).SelectMany(limit => limit.Sides).Select(side => side.Slack);

    /// <summary>The filter that a <c>keep</c> asks for, or null to leave it to the trainer.</summary>
    public KeepMethod? Method { get; set; }

    public bool HasCost { get; set; }

    public Expr RunningCost { get; set; } = graph.Zero;

    public Expr TerminalCost { get; set; } = graph.Zero;

    /// <summary>The running cost's slope in u at u = 0.</summary>
    public IReadOnlyList<Entry> CostSlope { get; set; } = [];

    /// <summary>R, a control each.</summary>
    public IReadOnlyList<Entry>[] ControlWeight { get; set; } = [];

    public StateStart[] Starts { get; set; } = [];

    /// <summary>0 when there is no horizon.</summary>
    public int Steps { get; set; }

    public Expr StepSize { get; set; } = graph.Zero;

    /// <summary>0 when the horizon states none.</summary>
    public int Substeps { get; set; }

    /// <summary>The settings of the <c>train</c> statement.</summary>
    public SortedDictionary<TrainSetting, double> Training { get; } = [];

    public List<(int X, int Y)> Plots { get; } = [];

    /// <summary>What parameter values must meet: each value must be positive, or else its text holds.</summary>
    public List<(string Failure, Expr Met)> Requirements { get; } = [];

    public double AtDefaults(Expr value) => Doubles.Evaluate(value, parameter => Defaults[parameter.Index]);
}
