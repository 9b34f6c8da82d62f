using SafeFbsde.Runs;

namespace SafeFbsde;

public sealed partial class Policy
{
    /// <summary>Reads a policy, which needs no other file.</summary>
    /// <param name="path">A policy's file, or the folder of a finished run.</param>
    /// <exception cref="StorageException">It is missing, damaged, not a policy, or of a newer format.</exception>
    public static Policy Load(string path) => Load(path, Cluster.Local);

    /// <summary>Rank 0 reads a policy, and every rank gets it. Every rank must call this.</summary>
    /// <param name="path">A policy's file, or the folder of a finished run, on rank 0's machine.</param>
    /// <param name="cluster">The processes that need the policy.</param>
    /// <exception cref="StorageException">It is missing, damaged, not a policy, or of a newer format.</exception>
    public static Policy Load(string path, Cluster cluster)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        ArgumentNullException.ThrowIfNull(cluster);
        byte[] bytes = cluster.FromFirst(() => Disk.Read(path = Locate(path)));
        return PolicyFile.Read(path, bytes);
    }

    /// <summary>Writes one safetensors file, with PyTorch's names for the weights. It replaces any file of that name, all at once.</summary>
    /// <exception cref="StorageException">The file cannot be written. An old one is intact.</exception>
    public void Save(string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
        {
            throw new StorageException($"'{path}' is a folder. Give the path of a file, such as '{Path.Join(path, RunFiles.Policy)}'.");
        }

        Disk.CreateFolder(Path.GetDirectoryName(Path.GetFullPath(path))!).ForEach(Disk.SyncFolder);
        Disk.Write(path, PolicyFile.Write(this), tag: "." + Path.GetRandomFileName());
    }

    private static string Locate(string path)
    {
        if (!Directory.Exists(path))
        {
            return path;
        }

        return Has(RunFiles.Policy) ? Path.Join(path, RunFiles.Policy) : throw new StorageException($"'{path}' has no {RunFiles.Policy}: " + (
            !Has(RunFiles.Checkpoint) && !Has(RunFiles.Previous) ? "it is not a run folder. Give the folder that training wrote, or a policy's file."
            : Has(RunFiles.Summary) ? $"its run diverged, or the file was removed. See its {RunFiles.Summary}; resuming a finished run writes it anew."
            : "its run has not finished. Wait for it, or resume it (--resume)."));

        bool Has(string name) => File.Exists(Path.Join(path, name));
    }
}
