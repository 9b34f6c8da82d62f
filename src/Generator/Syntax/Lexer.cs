using System.Globalization;

namespace SafeFbsde.Generator.Syntax;

/// <summary>Cuts text into tokens, reading typographic signs as they look.</summary>
internal sealed class Lexer(SourceFile file)
{
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹";

    private static readonly string[] Pairs = ["**", "<=", ">=", "==", "!=", ".."];

    private readonly string _text = file.Text;
    private readonly List<Token> _tokens = [];
    private int _at;
    private bool _startsLine = true;

    public List<Token> Read()
    {
        while (_at < _text.Length)
        {
            char c = _text[_at];
            int start = _at++;
            if (c is '\n' or '\r')
            {
                _startsLine = true;
            }
            else if (c == '#')
            {
                SkipWhile(next => next is not ('\n' or '\r'));
            }
            else if (IsDigit(c) || (c == '.' && IsDigit(Peek(0))))
            {
                ReadNumber(start);
            }
            else if (char.IsLetter(c) || c == '_')
            {
                SkipWhile(IsNamePart);
                string name = _text.Substring(start, _at - start);
                Add(TokenKind.Name, name == "π" ? "pi" : name.Any(letter => letter > 127) ? string.Concat(name.Select(PlainLetter)) : name, start);
            }
            else if (c is '"' or '“' or '”')
            {
                ReadQuoted(start);
            }
            else if (c == '⁻' || Superscripts.Contains(c))
            {
                ReadSuperscript(start);
            }
            else if (!char.IsWhiteSpace(c) && char.GetUnicodeCategory(c) != UnicodeCategory.Format)
            {
                ReadSign(start);
            }
        }

        return _tokens;
    }

    private static bool IsDigit(char c) => c is >= '0' and <= '9';

    private static bool IsNamePart(char c) =>
        char.IsLetterOrDigit(c) || c is '_' or (>= '₀' and <= '₉') || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark;

    /// <summary>Keyboards and PDFs give these for the Greek letters that they look like.</summary>
    private static char PlainLetter(char c) => c switch
    {
        '\u00B5' => 'μ',
        '\u2126' => 'Ω',
        _ => c,
    };

    private static string? PlainSign(char c) => c switch
    {
        '−' or '–' or '‐' or '‑' => "-",
        '×' or '·' or '⋅' or '∗' or '∙' => "*",
        '÷' or '∕' => "/",
        '≤' or '⩽' => "<=",
        '≥' or '⩾' => ">=",
        '≠' => "!=",
        '′' or '’' => "'",
        '∼' => "~",
        _ => "+-*/^()[],=<>:'~".Contains(c) ? c.ToString() : null,
    };

    private char Peek(int ahead) => _at + ahead < _text.Length ? _text[_at + ahead] : '\n';

    private void SkipWhile(Func<char, bool> belongs)
    {
        while (_at < _text.Length && belongs(_text[_at]))
        {
            _at++;
        }
    }

    private void Add(TokenKind kind, string text, int start)
    {
        _tokens.Add(new Token(kind, text, new Place(file, start, _at - start), _startsLine));
        _startsLine = false;
    }

    private void ReadNumber(int start)
    {
        SkipWhile(IsDigit);
        if (_text[start] != '.' && Peek(0) == '.' && Peek(1) != '.')
        {
            _at++;
            SkipWhile(IsDigit);
        }

        if (Peek(0) is 'e' or 'E' && (IsDigit(Peek(1)) || (Peek(1) is '+' or '-' or '−' && IsDigit(Peek(2)))))
        {
            _at += 2;
            SkipWhile(IsDigit);
        }

        Add(TokenKind.Number, _text.Substring(start, _at - start).Replace('−', '-'), start);
    }

    private void ReadQuoted(int start)
    {
        SkipWhile(c => c is not ('"' or '”' or '\n' or '\r'));
        if (Peek(0) is '"' or '”')
        {
            _at++;
            Add(TokenKind.Quoted, _text.Substring(start + 1, _at - start - 2), start);
        }
        else
        {
            Add(TokenKind.Stray, "\"", start);
        }
    }

    private void ReadSuperscript(int start)
    {
        SkipWhile(Superscripts.Contains);
        string digits = string.Concat(_text.Substring(start, _at - start).Where(c => c != '⁻').Select(c => (char)('0' + Superscripts.IndexOf(c))));
        Add(TokenKind.Sign, "^", start);
        if (_text[start] == '⁻')
        {
            Add(TokenKind.Sign, "-", start);
        }

        Add(digits.Length > 0 ? TokenKind.Number : TokenKind.Stray, digits.Length > 0 ? digits : "⁻", start);
    }

    private void ReadSign(int start)
    {
        char c = _text[start];
        if (Array.Find(Pairs, pair => pair[0] == c && pair[1] == Peek(0)) is { } found)
        {
            _at++;
            Add(TokenKind.Sign, found == "**" ? "^" : found, start);
        }
        else if (PlainSign(c) is { } plain)
        {
            Add(TokenKind.Sign, plain, start);
        }
        else
        {
            _at += char.IsSurrogatePair(c, Peek(0)) ? 1 : 0;
            Add(TokenKind.Stray, _text.Substring(start, _at - start), start);
        }
    }
}
