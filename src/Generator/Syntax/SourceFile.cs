namespace SafeFbsde.Generator.Syntax;

/// <summary>The decoded text of one model file, or of one string literal.</summary>
internal sealed record SourceFile(string Path, string Text)
{
    /// <summary>The line and column of an offset, from 0.</summary>
    public (int Line, int Column) Position(int offset)
    {
        (int line, int lineStart) = (0, 0);
        for (int i = 0; i < offset && i < Text.Length; i++)
        {
            if (Text[i] == '\n' || (Text[i] == '\r' && (i + 1 == Text.Length || Text[i + 1] != '\n')))
            {
                (line, lineStart) = (line + 1, i + 1);
            }
        }

        return (line, offset - lineStart);
    }

    /// <summary>The same path in one spelling: forward slashes, with no '.' or needless '..'.</summary>
    public static string Normalise(string path)
    {
        List<string> parts = [];
        foreach (string part in path.Split('/', '\\'))
        {
            if (part == ".." && parts.Count > 0 && parts[^1] is not (".." or ""))
            {
                parts.RemoveAt(parts.Count - 1);
            }
            else if (part != "." && (part != "" || parts.TrueForAll(earlier => earlier == "")))
            {
                parts.Add(part);
            }
        }

        return string.Join("/", parts);
    }

    /// <summary>The path that an <c>include</c> in this file means.</summary>
    public string Resolve(string relative)
    {
        bool rooted = relative is ['/' or '\\', ..] or [_, ':', ..];
        return Normalise(rooted ? relative : Path.Substring(0, Path.LastIndexOfAny(['/', '\\']) + 1) + relative);
    }
}

/// <summary>A stretch of a file.</summary>
internal readonly record struct Place(SourceFile File, int Start, int Length)
{
    public int End => Start + Length;

    /// <summary>The text, cut short enough to quote in a message.</summary>
    public string Text => Length <= 60 ? File.Text.Substring(Start, Length) : File.Text.Substring(Start, 57) + "...";

    public Place To(Place last) => new(File, Start, Math.Max(Length, last.End - Start));

    /// <summary>Such as "line 3", for a message that points to a second place.</summary>
    public string Describe(Place seenFrom) =>
        FormattableString.Invariant($"line {File.Position(Start).Line + 1}") +
        (ReferenceEquals(File, seenFrom.File) ? "" : " of " + File.Path.Substring(File.Path.LastIndexOfAny(['/', '\\']) + 1));
}
