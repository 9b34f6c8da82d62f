using System.Text.Json.Nodes;

namespace SafeFbsde.Runs.Tests;

/// <summary>Reads a run's files as a user's script would.</summary>
internal static class Outputs
{
    public static JsonNode Summary(string folder) => JsonNode.Parse(File.ReadAllText(Path.Join(folder, "summary.json")));

    /// <summary>The rows of metrics.csv, header included, without their last column: the time.</summary>
    public static string[] Rows(string folder) => [.. File.ReadLines(Path.Join(folder, "metrics.csv")).Select(row => row[..row.LastIndexOf(',')])];

    /// <summary>The same in all but timing.</summary>
    public static void AssertSame(string expected, string actual)
    {
        Assert.Equal(Names(expected), Names(actual));
        Assert.Equal(File.ReadAllBytes(Path.Join(expected, "policy.safetensors")), File.ReadAllBytes(Path.Join(actual, "policy.safetensors")));
        Assert.Equal(File.ReadAllText(Path.Join(expected, "model.sde")), File.ReadAllText(Path.Join(actual, "model.sde")));
        Assert.Equal(Untimed(expected), Untimed(actual));
        Assert.Equal(Rows(expected), Rows(actual));
    }

    /// <summary>The tool adds a report, and the library does not.</summary>
    private static string[] Names(string folder) =>
        [.. Directory.GetFiles(folder).Select(Path.GetFileName).Except(["report.html", ".files"]).Order(StringComparer.Ordinal)];

    private static string Untimed(string folder)
    {
        JsonObject summary = Summary(folder).AsObject();
        Assert.True(summary.Remove("millisecondsPerIteration"));
        return summary.ToString();
    }
}
