using System.Globalization;
using System.Text;
using SafeFbsde.Generator.Algebra;
using SafeFbsde.Generator.Diagnostics;

namespace SafeFbsde.Generator.Emit.C;

/// <summary>Puts numbers and users' text into C, in ASCII, so that text stays text.</summary>
internal static class CText
{
    /// <summary>The keywords of C and C++, and the macros in lower case that compilers and C libraries define.</summary>
    public static readonly IReadOnlyList<string> Keywords =
        ("auto break case char const continue default do double else enum extern float for goto if inline int long register restrict " +
         "return short signed sizeof static struct switch typedef union unsigned void volatile while " +
         "alignas alignof asm bool constexpr false fortran nullptr static_assert thread_local true typeof typeof_unqual " +
         "and and_eq bitand bitor catch char8_t char16_t char32_t class co_await co_return co_yield compl concept const_cast consteval " +
         "constinit decltype delete dynamic_cast explicit export friend mutable namespace new noexcept not not_eq operator or or_eq " +
         "private protected public reinterpret_cast requires static_cast template this throw try typeid typename using virtual wchar_t " +
         "xor xor_eq cdecl complex errno far i386 linux math_errhandling mips near pascal pixel powerpc signgam sparc stderr stdin " +
         "stdout sun unix vector").Split(' ');

    public static string Literal(double value) =>
        double.IsNaN(value) ? "NAN"
        : double.IsInfinity(value) ? (value > 0 ? "HUGE_VAL" : "-HUGE_VAL")
        : WithPoint(Number.Format(value));

    /// <summary>A finite float, with the nine digits that bring it back exactly.</summary>
    public static string Literal(float value) => WithPoint(value.ToString("g9", CultureInfo.InvariantCulture)) + "f";

    /// <summary>One line for the inside of a comment. It can neither end the comment, open another, nor hold a trigraph or a splice.</summary>
    public static string Plain(string text)
    {
        var plain = new StringBuilder();
        foreach (char c in text)
        {
            char last = plain.Length > 0 ? plain[plain.Length - 1] : ' ';
            plain.Append((last, c) is ('*', '/') or ('/', '*') or ('?', '?') ? " " : "").Append(Spell(c));
        }

        return plain.ToString().TrimEnd();
    }

    /// <summary>Such as <c>cart_pole</c> for "CartPole". It may be empty, or start with a digit.</summary>
    public static string SnakeCase(string name)
    {
        var snake = new StringBuilder();
        for (int i = 0; i < name.Length; i++)
        {
            char c = name[i];
            snake.Append(i > 0 && char.IsUpper(c) && char.IsLower(name[i - 1]) ? "_" : "");
            snake.Append(Greek(char.ToLowerInvariant(c)) ?? (c < 128 && char.IsLetterOrDigit(c) ? char.ToLowerInvariant(c).ToString() : "_"));
        }

        return string.Join("_", snake.ToString().Split(['_'], StringSplitOptions.RemoveEmptyEntries));
    }

    private static string? Greek(char c) => c is >= 'α' and <= 'ω' ? Phrases.Greek[c - 'α'] : null;

    private static string Spell(char c) => Greek(c) ?? c switch
    {
        '≤' => "<=",
        '≥' => ">=",
        '−' => "-",
        '′' => "'",
        '²' => "^2",
        '³' => "^3",
        '\t' => " ",
        >= ' ' and <= '~' and not '\\' => c.ToString(),
        _ => "<U+" + ((int)c).ToString("X4", CultureInfo.InvariantCulture) + ">",
    };

    private static string WithPoint(string number) => number.IndexOfAny(['.', 'e']) < 0 ? number + ".0" : number;
}
