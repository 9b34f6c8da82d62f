using SafeFbsde.Network;
using SafeFbsde.Training;

namespace SafeFbsde.Runs;

/// <summary>The format of <c>checkpoint.safetensors</c>: a whole run in one file, so that one rename saves it.</summary>
internal static class Checkpoint
{
    public static byte[] Write(StoredRun run, Trainer trainer)
    {
        var file = new TensorWriter(FileKind.Checkpoint);
        run.Write(file);
        StateFormat.Write(file, trainer.State, trainer.Network.Layout);
        FrozenFormat.Write(file, trainer.Network);
        return file.ToBytes();
    }

    /// <summary>Rank 0 reads and checks the folder's latest checkpoint, and every rank gets it.</summary>
    /// <returns>Null when there is none.</returns>
    public static TensorFile? Find(string folder, Cluster cluster)
    {
        TensorFile? file = null;
        byte[] bytes = cluster.FromFirst(() => (file = Find(Replacement.Latest(folder)))?.Bytes ?? []);
        return bytes.Length == 0 ? null : file ?? Received(folder, bytes);
    }

    public static TensorFile Received(string folder, byte[] bytes) =>
        new(Path.Join(folder, RunFiles.Checkpoint), bytes, FileKind.Checkpoint, "Run the same release on every rank.");

    /// <summary>Refuses a network that is not the run's, before a trainer is allocated for it.</summary>
    public static void RequireEngine(TensorFile file, TrainingSettings settings, ModelInfo info, Engine engine)
    {
        if (!engine.BringsNetwork)
        {
            RequireNetwork(file, settings.Describe(info).Layout);
        }
        else if (settings.Planned)
        {
            throw new ModelException(
                $"'{file.Path}' holds a run whose built-in network corrects a plan, and a network of your own cannot take its place. " +
                "Resume without TorchEngine.Network, or train your network in another folder.");
        }
    }

    public static void Restore(TensorFile file, Trainer trainer)
    {
        RequireNetwork(file, trainer.Network.Layout);
        if (FrozenFormat.Read(file) is { Length: > 0 } frozen)
        {
            var own = trainer.Network as CustomNetwork;
            FrozenTensor.RequireSame(frozen, own?.Frozen ?? [], $"'{file.Path}' holds another network");
            own!.Frozen = frozen;
        }

        StateFormat.Read(file, trainer.State, trainer.Network.Layout);
        if (trainer.State.Backup?.Fits(trainer.Problem.Info) == false ||
            (trainer.Iteration > 0 && trainer.Settings.LooksAhead != (trainer.State.Backup is not null)))
        {
            throw file.Fault("is corrupt: its backup does not fit its model and filter");
        }
    }

    private static TensorFile? Find(string folder)
    {
        string latest = Path.Join(folder, RunFiles.Checkpoint), previous = Path.Join(folder, RunFiles.Previous);
        string remedy = File.Exists(latest) && File.Exists(previous)
            ? $"Delete it and resume again: the run then goes on from '{previous}', to the same result."
            : "Restore it from a copy, or overwrite the run to start again.";
        return new[] { latest, previous }.FirstOrDefault(File.Exists) is { } path
            ? new TensorFile(path, Disk.Read(path), FileKind.Checkpoint, remedy)
            : null;
    }

    private static void RequireNetwork(TensorFile file, WeightLayout layout)
    {
        HashSet<string> stored =
        [
            .. file.Names.Where(name => name.StartsWith(StateFormat.Weights, StringComparison.Ordinal))
                .Select(name => Describe(name[StateFormat.Weights.Length..], file.Shape(name))),
        ];
        string[] present = [.. layout.Tensors.Select(tensor => Describe(tensor.Name, tensor.Shape))];
        if (!stored.SetEquals(present))
        {
            throw new ModelException(
                $"'{file.Path}' holds another network: it has {Words.List(stored.Except(present).DefaultIfEmpty("nothing"))} where this " +
                $"engine's has {Words.List(present.Except(stored).DefaultIfEmpty("nothing"))}. Resume with the network that the run began with.");
        }

        static string Describe(string name, int[] shape) => $"{name} [{string.Join('x', shape)}]";
    }
}
