using System.Text.Json.Nodes;

namespace SafeFbsde.Runs.Tests;

/// <summary>A base for tests of the files that were kept from a format version.</summary>
public abstract class StoredVersion : Scratch
{
    protected static string Fixture(string name) => Path.Join(AppContext.BaseDirectory, "Fixtures", name);

    /// <summary>Every entry is written again as it was, but for a JSON text that has gained members.</summary>
    protected static void AssertKept(string fixture, byte[] writtenAgain, string grown = null)
    {
        RawFile before = RawFile.Read(fixture), after = new(writtenAgain);
        if (grown is not null)
        {
            Assert.Empty(Pairs(before).Except(Pairs(after)));
            before.Metadata.Remove(grown);
        }

        Assert.Empty(before.Contents().Except(after.Contents()));

        IEnumerable<string> Pairs(RawFile file) =>
            JsonNode.Parse((string)file.Metadata[grown]).AsObject().Select(member => $"{member.Key} {member.Value}");
    }

    /// <summary>The checkpoint that a trainer writes straight after it has read the folder's.</summary>
    protected static byte[] Reopen(string folder)
    {
        TensorFile file = Checkpoint.Find(folder, Cluster.Local);
        var run = StoredRun.Read(file);
        using var trainer = new Trainer(new Vice(), run.Continue(new TrainingOptions(), folder), run.Settings);
        Checkpoint.Restore(file, trainer);
        return Checkpoint.Write(run, trainer);
    }

    protected static IEnumerable<string> Members(JsonNode json) => json switch
    {
        null => [],
        JsonObject members => members.SelectMany(member => Members(member.Value)),
        JsonArray items => items.Take(1).SelectMany(Members),
        _ => [$"{json.GetPath()} {json.GetValueKind()}"],
    };

    protected void Copy(string fixture)
    {
        Directory.CreateDirectory(Folder);
        Array.ForEach(Directory.GetFiles(fixture), path => File.Copy(path, Inside(Path.GetFileName(path))));
    }
}
