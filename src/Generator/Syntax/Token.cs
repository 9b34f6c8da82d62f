namespace SafeFbsde.Generator.Syntax;

internal enum TokenKind
{
    Name,
    Number,
    Quoted,
    Sign,

    /// <summary>A character that the language does not have.</summary>
    Stray,
    End,
}

/// <param name="Kind">What it is.</param>
/// <param name="Text">Its plain spelling: "-" for a typographic minus, "pi" for π.</param>
/// <param name="Place">Where it is.</param>
/// <param name="StartsLine">Whether it is the first on its line.</param>
internal readonly record struct Token(TokenKind Kind, string Text, Place Place, bool StartsLine)
{
    /// <summary>Whether this is a comma with a digit hard on each side, as in 2,5.</summary>
    public bool LooksDecimal =>
        Is(",") && Place.Start > 0 && Place.End < Place.File.Text.Length &&
        char.IsDigit(Place.File.Text[Place.Start - 1]) && char.IsDigit(Place.File.Text[Place.End]);

    public bool Is(string text) => Kind is TokenKind.Sign or TokenKind.Name && Text == text;
}
