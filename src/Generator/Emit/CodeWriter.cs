using System.Text;
using SafeFbsde.Generator.Diagnostics;

namespace SafeFbsde.Generator.Emit;

/// <summary>Indented text with braces. Lines end in \n on every system.</summary>
internal sealed class CodeWriter
{
    private const int Width = 130;

    private readonly StringBuilder _text = new();
    private int _depth;
    private bool _atStartOfScope = true;

    public CodeWriter Line(string line)
    {
        _text.Append(' ', line.Length == 0 ? 0 : 4 * _depth).Append(line).Append('\n');
        _atStartOfScope = line.Length == 0;
        return _text.Length <= Limits.CodeLength
            ? this
            : throw new LimitException($"its code would be longer than {Limits.Text(Limits.CodeLength)} characters");
    }

    /// <summary>An empty line, unless one or an opening brace comes just before.</summary>
    public CodeWriter Gap() => _atStartOfScope ? this : Line("");

    public CodeWriter Open(string header, string bracket = "{")
    {
        if (header.Length > 0)
        {
            Line(header);
        }

        Line(bracket);
        (_depth, _atStartOfScope) = (_depth + 1, true);
        return this;
    }

    public CodeWriter Close(string bracket = "}")
    {
        _depth--;
        return Line(bracket);
    }

    /// <summary>A list between two brackets: on one line if it fits, and otherwise wrapped.</summary>
    public CodeWriter List(string before, IEnumerable<string> items, string after, string brackets = "[]")
    {
        string[] all = [.. items];
        if ((4 * _depth) + before.Length + all.Sum(item => item.Length + 2) <= Width)
        {
            return Line($"{before} {brackets[0]}{string.Join(", ", all)}{brackets[1]}{after}");
        }

        Open(before, brackets.Substring(0, 1));
        var line = new StringBuilder();
        foreach (string item in all)
        {
            if (line.Length > 0 && (4 * _depth) + line.Length + item.Length > Width)
            {
                Line(line.ToString());
                line.Clear();
            }

            line.Append(line.Length > 0 ? " " : "").Append(item).Append(',');
        }

        return Line(line.ToString()).Close(brackets[1] + after);
    }

    /// <summary>Another writer's lines, at this depth.</summary>
    public CodeWriter Append(CodeWriter other)
    {
        Array.ForEach(other._text.Length == 0 ? [] : other.ToString().TrimEnd('\n').Split('\n'), line => Line(line));
        return this;
    }

    public override string ToString() => _text.ToString();
}
