using System.Text;
using SafeFbsde.Generator.Diagnostics;

namespace SafeFbsde.Generator.Syntax;

/// <summary>Parses a model and the files that it includes. A file included twice is read once.</summary>
/// <param name="open">Gives the file at a normalised path, or null.</param>
/// <param name="faults">Gets the faults.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class ModelLoader(Func<string, SourceFile?> open, FaultList faults, CancellationToken cancellation)
{
    private static readonly string Keyword = StatementKind.Include.Word();

    private readonly List<string> _chain = [];
    private readonly HashSet<string> _loaded = [];
    private readonly StringBuilder _source = new();
    private long _length;

    public List<Statement> Statements { get; } = [];

    /// <summary>False when a file is missing, so that whatever it declares would be reported as unknown.</summary>
    public bool IsWhole { get; private set; } = true;

    /// <summary>One text that means the same as all the files, for a run folder to keep.</summary>
    public string Source => _source.ToString().Replace("\r\n", "\n").Replace('\r', '\n').Replace("\uFEFF", "");

    /// <summary>The paths that a file's own <c>include</c> statements name.</summary>
    public static IEnumerable<string> IncludedPaths(SourceFile file)
    {
        List<Token> tokens = file.Text.Length <= Limits.TextLength && file.Text.Contains(Keyword) ? new Lexer(file).Read() : [];
        return tokens.Where((token, i) => token.Kind == TokenKind.Quoted && i > 0 && tokens[i - 1].Is(Keyword))
            .Select(name => file.Resolve(name.Text));
    }

    public void Load(SourceFile file)
    {
        if ((_length += file.Text.Length) > Limits.TextLength)
        {
            Fail(
                Rule.TooLarge, new Place(file, 0, 0),
                $"The model is longer than {Limits.Text(Limits.TextLength)} characters. Write what repeats once, with 'for'.");
            return;
        }

        if (file.Text.IndexOf('\0') is >= 0 and var zero)
        {
            Fail(Rule.Include, new Place(file, zero, 0), "The file is not text, or is UTF-16 with no byte-order mark. Save it as UTF-8.");
            return;
        }

        _chain.Add(SourceFile.Normalise(file.Path));
        _loaded.Add(_chain[^1]);
        int copied = 0;
        foreach (Statement statement in Parser.Parse(file, faults, cancellation))
        {
            if (statement is IncludeStatement include)
            {
                _source.Append(file.Text, copied, include.Place.Start - copied).Append("# From ").Append(include.File.Text).Append(":\n");
                Include(file, include.File);
                _source.Append("\n# End of ").Append(include.File.Text).Append('.');
                copied = include.Place.End;
            }
            else
            {
                IsWhole &= statement is not BrokenStatement || !statement.Place.Text.StartsWith(Keyword, StringComparison.Ordinal);
                Statements.Add(statement);
            }
        }

        IsWhole &= !faults.IsFull;
        _source.Append(file.Text, copied, file.Text.Length - copied);
        _chain.RemoveAt(_chain.Count - 1);
    }

    private void Include(SourceFile from, Token name)
    {
        string path = from.Resolve(name.Text);
        if (_chain.IndexOf(path) is >= 0 and var first)
        {
            string cycle = string.Join(" -> ", _chain.Skip(first).Append(path).Select(link => link.Substring(link.LastIndexOf('/') + 1)));
            faults.Add(Rule.Cycle, name.Place, $"The includes form a cycle: {cycle}. Remove one of them.");
        }
        else if (_chain.Count >= Limits.IncludeDepth)
        {
            Fail(Rule.TooLarge, name.Place, $"Includes nest more than {Limits.IncludeDepth} deep. Include the files from one place.");
        }
        else if (!_loaded.Contains(path))
        {
            if (open(path) is { } file)
            {
                Load(file);
            }
            else
            {
                Fail(
                    Rule.Include, name.Place,
                    $"Cannot read '{name.Text}', looked for at '{path}'. The path is relative to this file. " +
                    "In a project, the file must also end in .sde and be in the project's folder or among its AdditionalFiles.");
            }
        }
    }

    private void Fail(Rule rule, Place place, string message)
    {
        IsWhole = false;
        faults.Add(rule, place, message);
    }
}
