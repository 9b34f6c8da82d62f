using System.Globalization;
using SafeFbsde.Generator.Diagnostics;

namespace SafeFbsde.Generator.Syntax;

/// <summary>Steps through one statement's tokens, and explains what is wrong with one that does not fit.</summary>
internal sealed class TokenReader(List<Token> tokens)
{
    private int _at;

    public Token Next => Peek(0);

    public Token Last => tokens[_at - 1];

    public Token Peek(int ahead) => _at + ahead < tokens.Count
        ? tokens[_at + ahead]
        : new Token(TokenKind.End, "", new Place(tokens[^1].Place.File, tokens[^1].Place.End, 0), false);

    public Token Take() => tokens[_at++];

    public bool Accept(string text)
    {
        bool found = Next.Is(text);
        _at += found ? 1 : 0;
        return found;
    }

    public Token Expect(string text, string example) => Next.Is(text) ? Take() : throw Unexpected($"'{text}', as in '{example}'");

    public Token ExpectName(string what) => Next.Kind == TokenKind.Name ? Take() : throw Unexpected(what);

    public void Close(Token opener)
    {
        string closer = opener.Is("(") ? ")" : "]";
        if (!Accept(closer))
        {
            throw Next.Kind == TokenKind.End
                ? new FaultException(Rule.Syntax, opener.Place, $"This '{opener.Text}' is never closed. Add the '{closer}'.")
                : Unexpected($"'{closer}'");
        }
    }

    public List<T> Separated<T>(Func<T> item)
    {
        List<T> items = [item()];
        while (Accept(","))
        {
            items.Add(item());
        }

        return items;
    }

    public FaultException Unexpected(string expected)
    {
        Token next = Next;
        if (next.Kind == TokenKind.Stray)
        {
            return Stray(next);
        }

        int comma = next.LooksDecimal ? _at : _at > 0 && Last.LooksDecimal ? _at - 1 : -1;
        if (comma > 0 && comma + 1 < tokens.Count && tokens[comma - 1].Kind == TokenKind.Number)
        {
            (Token whole, Token fraction) = (tokens[comma - 1], tokens[comma + 1]);
            return new FaultException(
                Rule.DecimalComma, whole.Place.To(fraction.Place),
                $"'{whole.Text},{fraction.Text}' has a decimal comma. Write it with a point: '{whole.Text}.{fraction.Text}'.");
        }

        return new FaultException(
            Rule.Syntax, next.Place, $"Expected {expected}, but {(next.Kind == TokenKind.End ? "the statement ends" : $"found '{next.Place.Text}'")}.");
    }

    private static FaultException Stray(Token token)
    {
        char c = token.Text[0];
        string code = "U+" + (token.Text.Length == 2 ? char.ConvertToUtf32(token.Text, 0) : c).ToString("X4", CultureInfo.InvariantCulture);
        string remedy = c switch
        {
            '"' => "Close the quotes on the same line.",
            '\0' or '\uFFFD' => "The file is not in an encoding that can be told from its bytes. Save it as UTF-8.",
            ';' => "Put each statement on its own line, and write a matrix as [[a, b], [c, d]].",
            '%' or '$' => "A comment starts with '#'.",
            '{' or '}' => "Group with ( ) and write lists with [ ].",
            '|' => "Write an absolute value as abs(x).",
            '√' => "Write sqrt(x).",
            '°' => "Angles are in radians: write 30*pi/180.",
            '.' => "Write products and powers as '*' and '^', and ranges as '1..n'.",
            _ => "Remove it, or put it in a comment after '#'.",
        };
        bool visible = !char.IsControl(c) && (token.Text.Length == 2 || !char.IsSurrogate(c));
        return new FaultException(
            Rule.Character, token.Place,
            c == '"' ? $"These quotes are never closed. {remedy}" : $"{(visible ? $"'{token.Text}' ({code})" : code)} is not part of the model language. {remedy}");
    }
}
