using System.Text;
using System.Text.Json.Nodes;
using SafeFbsde.Control;
using SafeFbsde.Network;

namespace SafeFbsde.Runs.Tests;

public class PolicyFileTests : Scratch
{
    private static readonly Policy Trained = Trainer.Train(new Vice { K = 0.1 + 0.2 }, Brief).Policy;

    public PolicyFileTests() => Trained.Save(Saved);

    private string Saved => Beside("new/folder/policy.safetensors");

    [Fact]
    public void ALoadedPolicyActsAsTheSavedOne()
    {
        Policy loaded = Policy.Load(Saved);
        var options = new EvaluationOptions { Trajectories = 100 };
        Assert.Equal(Trained.Evaluate(new Vice(), options).ToJson(), loaded.Evaluate(new Vice(), options).ToJson());
        Assert.Equal(Trained.InitialValue(new Vice(), [0.1, 0.2]), loaded.InitialValue(new Vice(), [0.1, 0.2]));
        Assert.Equal(("Vice", new Vice().Info.Source, 0.1 + 0.2, false), (loaded.ModelName, loaded.ModelSource, loaded.Parameters["k"], loaded.Unsafe));
        Assert.Equal(["k", "edge[1]", "edge[2]"], loaded.Parameters.Keys);
        Assert.Equal(File.ReadAllBytes(Saved), PolicyFile.Write(loaded));
    }

    [Fact]
    public void APlannedPolicyHasTheDocumentedTensors()
    {
        RawFile file = RawFile.Read(Saved);
        Assert.Equal(
            [
                "safefbsde.plan.path F64 [11,2]", "safefbsde.plan.controls F64 [11,1]", "safefbsde.value_coefficients F64 [10]",
                "first.weight F32 [3,9]", "first.bias F32 [3]", "second.weight F32 [3,3]", "second.bias F32 [3]",
                "linear.weight F32 [1,3]", "linear.bias F32 [1]", "skip.weight F32 [1,9]",
                "safefbsde.plan.gains F32 [11,1,2]",
                "safefbsde.plan.costates F32 [11,2]", "safefbsde.plan.lifts F32 [11,2,1]", "safefbsde.plan.clock F32 [11,7]",
                "safefbsde.input_scale F32 [2]", "safefbsde.output_scale F32 [1,1]",
            ],
            file.Tensors.Select(file.Describe));
    }

    [Fact]
    public void TensorsHavePyTorchsNamesAndFillTheFileWithoutGaps()
    {
        Trainer.Train(new Vice(), Brief with { Objective = Objective.Paper }).Policy.Save(Saved);
        RawFile file = RawFile.Read(Saved);
        Assert.Equal(
            [
                "lstm.weight_ih_l0 F32 [12,2]", "lstm.weight_hh_l0 F32 [12,3]", "lstm.bias_ih_l0 F32 [12]", "lstm.bias_hh_l0 F32 [12]",
                "lstm.weight_ih_l1 F32 [12,3]", "lstm.weight_hh_l1 F32 [12,3]", "lstm.bias_ih_l1 F32 [12]", "lstm.bias_hh_l1 F32 [12]",
                "linear.weight F32 [2,3]", "linear.bias F32 [2]", "h0 F32 [2,3]", "c0 F32 [2,3]",
            ],
            file.Tensors.Where(name => !name.StartsWith("safefbsde.", StringComparison.Ordinal)).Select(file.Describe));
        Range[] places = [.. file.Tensors.Select(file.Place)];
        Assert.Equal([0, .. places.Select(place => place.End.Value)], [.. places.Select(place => place.Start.Value), file.Data.Length]);
        Assert.Equal(0, (new FileInfo(Saved).Length - file.Data.Length) % 8);
    }

    [Fact]
    public void TheChecksumIsZlibsOverTheWholeFile()
    {
        string stored = (string)RawFile.Read(Saved).Metadata["crc32"];
        string blanked = File.ReadAllText(Saved, Encoding.Latin1).Replace(stored, "00000000", StringComparison.Ordinal);
        Assert.Equal(RawFile.Crc(Encoding.Latin1.GetBytes(blanked)), stored);
    }

    [Fact]
    public void AUsersOwnNetworkAndAnyTextSurvive()
    {
        var policy = new Policy
        {
            ModelName = "crc32",
            ModelSource = "# \"crc32\":\"00000000\" \\ </script> θ 🙂\r\n\0",
            Unsafe = true,
            Network = new CustomNetwork(2, new WeightLayout([("z", [2]), ("crc32", []), ("a.weight", [1, 3])])),
            Weights = [1, 2, 3, 4, 5, 6],
            Law = ValueGradientLaw.Identity(2),
            ValueCoefficients = [double.Epsilon],
        };
        policy.Save(Saved);
        Policy loaded = Policy.Load(Saved);
        Assert.Equal((policy.ModelSource, true, "custom"), (loaded.ModelSource, loaded.Unsafe, loaded.Network.Name));
        Assert.Equal(policy.Weights, loaded.Weights);
        Assert.Equal(["z", "crc32", "a.weight"], loaded.Network.Layout.Tensors.Select(tensor => tensor.Name));
        Assert.Single(Directory.GetFiles(Path.GetDirectoryName(Saved)));
    }

    [Fact]
    public void EveryTruncationIsCalledThat()
    {
        byte[] bytes = File.ReadAllBytes(Saved);
        for (int length = 0; length < bytes.Length; length++)
        {
            Says<StorageException>(() => PolicyFile.Read("p", bytes[..length]), "'p' is truncated", "Copy it again");
        }
    }

    [Fact]
    public void AFlippedBitInAnyByteIsCaught()
    {
        byte[] bytes = File.ReadAllBytes(Saved);
        var random = new Random(1);
        for (int i = 0; i < bytes.Length; i++)
        {
            byte[] damaged = [.. bytes];
            damaged[i] ^= (byte)(1 << random.Next(8));
            Assert.Matches("^'p' is (corrupt|truncated)", Assert.Throws<StorageException>(() => PolicyFile.Read("p", damaged)).Message);
        }

        Says<StorageException>(() => PolicyFile.Read("p", [.. bytes, 0]), "checksum");
    }

    [Fact]
    public void ANewerFormatIsRefusedAndAnUnknownEntryIsNot()
    {
        RawFile.Edit(Saved, file => file.Metadata["note"] = "added later");
        Assert.Equal(Trained.Weights, Policy.Load(Saved).Weights);
        RawFile.Edit(Saved, file => file.Metadata["formatVersion"] = "3");
        Says<StorageException>(() => Policy.Load(Saved), Saved, "newer format (version 3)", "Update SafeFbsde");

        Interrupt(2);
        RawFile.Edit(Inside("checkpoint.safetensors"), file => file.Metadata["formatVersion"] = "3");
        Says<StorageException>(() => RunFolder.Resume(Folder, new Vice()), Inside("checkpoint.safetensors"), "newer format (version 3)");
    }

    [Fact]
    public void AnEditedFileWithARightChecksumIsStillChecked()
    {
        (Action<RawFile>, string)[] edits =
        [
            (file => file.Header.Remove("first.bias"), "no tensor 'first.bias'"),
            (file => file.Header["linear.weight"]["shape"] = new JsonArray(3, 1),
                "'linear.weight' is F32 [3, 1], and should be F32 [1, 3]"),
            (file => file.Header["second.bias"]["dtype"] = "F16", "'second.bias' is F16"),
            (file => file.Header["second.bias"]["shape"] = new JsonArray(2, 4), "header cannot be read"),
            (file => file.Metadata["parameters"] = "[1]", "'parameters' cannot be read"),
            (file => file.Metadata["hidden"] = "-1", "'hidden' cannot be read"),
            (file => file.Metadata["network"] = "other", "network 'other' is unknown"),
            (file => file.Metadata.Remove("modelSource"), "no entry 'modelSource'"),
            (file => BitConverter.GetBytes(float.NaN).CopyTo(file.Data.AsSpan(file.Place("first.bias"))),
                "'first.bias' has a number that is not finite"),
        ];
        foreach ((Action<RawFile> edit, string phrase) in edits)
        {
            Trained.Save(Saved);
            RawFile.Edit(Saved, edit);
            Says<StorageException>(() => Policy.Load(Saved), Saved, phrase);
        }
    }

    [Fact]
    public void HugeShapesAreRefusedBeforeAnythingIsAllocatedForThem()
    {
        const string Gains = "safefbsde.plan.gains";
        Policy paper = Trainer.Train(new Vice(), Brief with { Objective = Objective.Paper }).Policy;
        (Policy, Action<RawFile>, string)[] edits =
        [
            (Trained, file => file.Claim(Gains, "F32", 100_000_000, 1, 2), "header cannot be read"),
            (Trained, file => file.Claim(Gains, "U8", 100_000_000, 1, 2), $"'{Gains}' is U8"),
            (Trained, file => file.Claim(Gains, "F32", 11, 2, 1), "should be F32 [2, 2]"),
            (Trained, file => file.Metadata["hidden"] = "20000", "should be F32 [20000, 9]"),
            (Trained, file => file.Header["again"] = file.Header[Gains].DeepClone(), "tensors overlap"),
            (paper, file => file.Metadata["hidden"] = "65535", "should be F32 [262140, 2]"),
            (paper, file => file.Claim("safefbsde.input_offset", "U8", 2_000_000_000), "input_offset' is U8"),
            (paper, file => { file.Metadata["network"] = "custom"; file.Claim("h0", "U8", 40_000, 40_000); }, "'h0' is U8"),
        ];
        foreach ((Policy policy, Action<RawFile> edit, string phrase) in edits)
        {
            policy.Save(Saved);
            RawFile.Edit(Saved, edit);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Says<StorageException>(() => Policy.Load(Saved), Saved, "is corrupt", phrase);
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1_000_000);
        }
    }

    [Fact]
    public void WhatIsNotAPolicyIsNamed()
    {
        Says<StorageException>(() => Policy.Load(Folder), Folder, "no such file");
        Says<StorageException>(() => Policy.Load(Beside("new")), "not a run folder");
        Says<StorageException>(() => Trained.Save(Beside("new")), "is a folder");
        Interrupt(2);
        Says<StorageException>(() => Policy.Load(Folder), "has not finished", "--resume");
        Says<StorageException>(() => Policy.Load(Inside("checkpoint.safetensors")), "not a SafeFbsde policy", "checkpoint");
        Says<StorageException>(() => Policy.Load(Inside("model.sde")), "not a safetensors file");

        RawFile foreign = RawFile.Read(Saved);
        foreign.Header.Remove("__metadata__");
        File.WriteAllBytes(Saved, foreign.ToBytes());
        Says<StorageException>(() => Policy.Load(Saved), "something else wrote it");
    }
}
