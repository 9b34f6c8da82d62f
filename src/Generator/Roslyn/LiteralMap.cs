using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Roslyn;

/// <summary>Finds where in a C# file a character of a string's value was written, through indentation and escapes.</summary>
/// <param name="Written">The argument as written, under the path of its file.</param>
/// <param name="Kind">The kind of literal; None for any other constant expression.</param>
/// <param name="Start">The argument's offset in the file.</param>
/// <param name="Position">Its line and column.</param>
internal sealed record LiteralMap(SourceFile Written, SyntaxKind Kind, int Start, LinePosition Position)
{
    public static LiteralMap Of(ExpressionSyntax argument) => new(
        new SourceFile(argument.SyntaxTree.FilePath, argument.ToString()),
        argument is LiteralExpressionSyntax literal ? literal.Token.Kind() : SyntaxKind.None,
        argument.SpanStart,
        argument.GetLocation().GetLineSpan().StartLinePosition);

    public Location Locate(Place place)
    {
        (int start, int end) = (Offset(place.File, place.Start), Offset(place.File, place.End));
        return Location.Create(Written.Path, TextSpan.FromBounds(Start + start, Start + end), new LinePositionSpan(At(start), At(end)));
    }

    private LinePosition At(int offset)
    {
        LinePosition within = SourceText.From(Written.Text).Lines.GetLinePosition(offset);
        return new LinePosition(Position.Line + within.Line, within.Character + (within.Line == 0 ? Position.Character : 0));
    }

    private int Offset(SourceFile value, int offset) => Kind switch
    {
        SyntaxKind.MultiLineRawStringLiteralToken => InRawLines(SourceText.From(value.Text).Lines.GetLinePosition(offset)),
        SyntaxKind.SingleLineRawStringLiteralToken => Written.Text.TakeWhile(c => c == '"').Count() + offset,
        SyntaxKind.StringLiteralToken => ThroughEscapes(offset),
        _ => 0,
    };

    /// <summary>The value starts on the line after the opening quotes, and each line loses the closing line's indentation.</summary>
    private int InRawLines(LinePosition position)
    {
        SourceText text = SourceText.From(Written.Text);
        TextLine line = text.Lines[Math.Min(position.Line + 1, text.Lines.Count - 1)];
        int indentation = text.Lines[^1].ToString().IndexOf('"');
        return Math.Min(line.Start + indentation + position.Character, line.End);
    }

    private int ThroughEscapes(int offset)
    {
        string text = Written.Text;
        bool verbatim = text[0] == '@';
        int at = verbatim ? 2 : 1;
        for (; offset > 0 && at < text.Length - 1; offset--)
        {
            bool isPair = !verbatim && text[at] == '\\' && text[at + 1] == 'U' && string.CompareOrdinal(text, at + 2, "0000", 0, 4) != 0;
            offset -= isPair ? 1 : 0;
            at += verbatim ? (text[at] == '"' ? 2 : 1) : text[at] != '\\' ? 1 : text[at + 1] switch
            {
                'u' => 6,
                'U' => 10,
                'x' => 2 + text.Skip(at + 2).Take(4).TakeWhile(Uri.IsHexDigit).Count(),
                _ => 2,
            };
        }

        return Math.Min(at, text.Length);
    }
}
