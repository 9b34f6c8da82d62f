using SafeFbsde.Generator.Diagnostics;

namespace SafeFbsde.Generator.Syntax;

/// <summary>Steps through one statement's tokens, and explains what is wrong with one that does not fit.</summary>
internal sealed class TokenReader(List<Token> tokens)
{
    private int _at;

    public Token Next => Peek(0);

    public Token Last => Peek(-1);

    /// <summary>The statement's kind, or null if its first word is no keyword.</summary>
    public Enum? Kind { get; } = StatementSplitter.IsEquation(tokens, 0) ? null : Keywords.Find(tokens[0].Text);

    public Token Peek(int ahead) => _at + ahead >= 0 && _at + ahead < tokens.Count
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

    public Token ExpectName(string what) =>
        Next.Kind != TokenKind.Name ? throw Unexpected(what)
        : Next.Text.Length <= Limits.NameLength ? Take()
        : throw new FaultException(Rule.TooLarge, Next.Place, $"This name is longer than {Limits.NameLength} characters. Shorten it.");

    public void Close(Token opener)
    {
        string closer = opener.Is("(") ? ")" : "]";
        if (!Accept(closer))
        {
            throw Next.Kind == TokenKind.End
                ? new FaultException(Rule.Syntax, opener.Place, $"This '{opener.Text}' is never closed. Add the '{closer}'.")
                : Next.StartsLine && closer == "]" ? Unexpected("a ',' at the end of the line before, or ']'")
                : Unexpected(Next.Is("=") ? $"'{closer}' or a test such as '=='" : $"'{closer}'");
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
            return Slips.Stray(Last, next, Peek(1));
        }

        int comma = next.LooksDecimal ? 0 : -1;
        if (Peek(comma).LooksDecimal && Peek(comma - 1).Kind == TokenKind.Number)
        {
            return Slips.DecimalComma(Peek(comma - 1), Peek(comma + 1));
        }

        string found = next.Kind == TokenKind.End ? "the statement ends" : $"found '{next.Place.Text}'";
        string? advice = StatementSlips.Advice(Kind, Last, next) ?? Slips.Advice(Last, next, Peek(1));
        return new FaultException(Rule.Syntax, next.Place, $"Expected {expected}, but {found}. {advice}".TrimEnd());
    }
}
