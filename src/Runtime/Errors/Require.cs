namespace SafeFbsde;

/// <summary>Checks of options, with messages that name the option, its value and what it may be.</summary>
internal static class Require
{
    public static void That(bool condition, string option, double value, string allowed)
    {
        if (!condition)
        {
            throw new ArgumentException($"{option} is {Words.Number(value)}, but must be {allowed}.");
        }
    }

    public static void AtLeastOne(int value, string option) => That(value >= 1, option, value, "at least 1");

    public static void Length(int length, IReadOnlyList<string> names, string noun, string argument)
    {
        if (length != names.Count)
        {
            throw new ArgumentException($"The model has {Words.Count(names, noun)}, but '{argument}' has length {length}.", argument);
        }
    }

    /// <summary>The number of threads to use.</summary>
    public static int Threads(int? threads)
    {
        AtLeastOne(threads ?? 1, "Threads");
        return threads ?? Environment.ProcessorCount;
    }
}
