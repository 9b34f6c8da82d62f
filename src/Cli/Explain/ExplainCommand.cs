using System.CommandLine;
using SafeFbsde.Cli.Arguments;
using SafeFbsde.Cli.Compiling;
using SafeFbsde.Generator.Calculus;
using SafeFbsde.Generator.Emit.Formulas;

namespace SafeFbsde.Cli.Explain;

/// <summary><c>safefbsde explain</c>: the derivation, and its values at one state.</summary>
internal sealed class ExplainCommand : Command
{
    private readonly Context _context;
    private readonly Argument<string> _model = Flags.Model();
    private readonly Option<bool> _latex = new("--latex") { Description = "Print LaTeX that needs only amsmath." };
    private readonly Option<bool> _json = new("--json") { Description = "Print only the values, as JSON." };
    private readonly Assignments _at = new("--at", "Also evaluate the generated code at these states and time t. The rest take their start values.");
    private readonly Assignments _gradient = new("--gradient", "The value gradient Vx for which to solve the QP; zero by default.");
    private readonly Assignments _set = new("--set", "The parameter values to evaluate at.");

    public ExplainCommand(Context context)
        : base("explain", "Print a model's derived formulas: dynamics, cost, Lie derivatives, Itô terms and each row C u <= d.")
    {
        _context = context;
        Add(_model);
        Array.ForEach<Option>([_latex, _at, _gradient, _set, _json], Add);
        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        (bool latex, bool json) = (parsed.GetValue(_latex), parsed.GetValue(_json));
        if (latex && json)
        {
            throw new InputException("--latex and --json are two forms of output. Give one.");
        }

        string Formulas(Derivation derivation) =>
            json ? "" : latex ? new LatexNotation().Document(new Worksheet(derivation)) : new TextNotation().Document(new Worksheet(derivation));
        var source = ModelSource.Of(parsed.GetRequiredValue(_model), _context.Messages);
        if (!json && !_at.IsGiven(parsed) && !_gradient.IsGiven(parsed) && !_set.IsGiven(parsed))
        {
            _context.Output.Write(source.Print(Formulas));
            return Exit.Done;
        }

        (SdeSystem system, string formulas) = source.Compile(withTorch: false, Formulas);
        PointValues values = Evaluate(parsed, system);
        _context.Output.Write(
            json ? PointJson.Write(values) + "\n"
            : latex ? $"{formulas}\n\\begin{{verbatim}}\n{PointText.Write(values)}\\end{{verbatim}}\n"
            : $"{formulas}\n{PointText.Write(values)}");
        return Exit.Done;
    }

    private PointValues Evaluate(ParseResult parsed, SdeSystem system)
    {
        _set.Apply(parsed, system);
        IReadOnlyList<string> states = system.Info.States;
        double[] point = [.. system.Start(), 0], gradient = new double[states.Count];
        _at.Apply(parsed, states.Contains("t") ? states : [.. states, "t"], "variable", point);
        _gradient.Apply(parsed, states, "state", gradient);
        return new PointValues(system, point[..^1], point[^1], gradient);
    }
}
