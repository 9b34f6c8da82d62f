using System.Runtime.InteropServices;
using System.Text;

namespace SafeFbsde;

/// <summary>Decisions that all ranks take together, so that none waits for one that has stopped. Every rank must make each call.</summary>
internal static class Agreement
{
    private enum Outcome
    {
        Done,
        Refused,
        WriteFailed,
    }

    /// <summary>Whether it is true on any rank.</summary>
    public static bool Any(this Cluster cluster, bool mine)
    {
        Span<byte> votes = cluster.Size <= 1024 ? stackalloc byte[cluster.Size] : new byte[cluster.Size];
        votes[cluster.Rank] = mine ? (byte)1 : (byte)0;
        cluster.Share(votes, cluster.Size);
        return votes.Contains((byte)1);
    }

    public static void ThrowIfAnyCancelled(this Cluster cluster, CancellationToken cancellation)
    {
        if (cluster.Any(cancellation.IsCancellationRequested))
        {
            throw new OperationCanceledException(cancellation);
        }
    }

    /// <summary>Runs on rank 0 alone. Its <see cref="StorageException"/> is thrown on every rank.</summary>
    public static void OnFirst(this Cluster cluster, Action work) => cluster.Spread(work, static work =>
    {
        work();
        return [];
    });

    /// <summary>Runs on rank 0 alone. Every rank gets its bytes, or its <see cref="StorageException"/>.</summary>
    public static byte[] FromFirst(this Cluster cluster, Func<byte[]> work) => cluster.Spread(work, static work => work());

    private static byte[] Spread<T>(this Cluster cluster, T argument, Func<T, byte[]> work)
    {
        if (cluster.Rank > 0)
        {
            (Outcome outcome, byte[] received) = Broadcast(cluster, default, []);
            return outcome == Outcome.Done
                ? received
                : throw new StorageException(Encoding.UTF8.GetString(received)) { WriteFailed = outcome == Outcome.WriteFailed };
        }

        byte[] bytes;
        try
        {
            bytes = work(argument);
        }
        catch (StorageException error)
        {
            Broadcast(cluster, error.WriteFailed ? Outcome.WriteFailed : Outcome.Refused, Encoding.UTF8.GetBytes(error.Message));
            throw;
        }

        return Broadcast(cluster, Outcome.Done, bytes).Bytes;
    }

    private static (Outcome Outcome, byte[] Bytes) Broadcast(Cluster cluster, Outcome outcome, byte[] bytes)
    {
        Span<int> head = [(int)outcome, bytes.Length];
        cluster.Broadcast(MemoryMarshal.AsBytes(head));
        if (head[1] > 0)
        {
            cluster.Broadcast(bytes = cluster.Rank == 0 ? bytes : new byte[head[1]]);
        }

        return ((Outcome)head[0], bytes);
    }
}
