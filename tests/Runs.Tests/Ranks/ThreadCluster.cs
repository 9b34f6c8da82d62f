namespace SafeFbsde.Runs.Tests;

/// <summary>Ranks as threads, which tests what ranks decide together where there is no MPI.</summary>
internal sealed class ThreadCluster(int rank, byte[][] posted, Barrier barrier) : Cluster
{
    public override int Rank => rank;

    public override int Size => posted.Length;

    /// <summary>Called before each exchange.</summary>
    public Action Exchanging { get; set; }

    public static T[] Run<T>(int size, Func<Cluster, T> work)
    {
        byte[][] posted = new byte[size][];
        using var barrier = new Barrier(size);
        return Task.WhenAll(Enumerable.Range(0, size).Select(rank => Task.Factory.StartNew(
            () => work(new ThreadCluster(rank, posted, barrier)), default, TaskCreationOptions.LongRunning, TaskScheduler.Default))).Result;
    }

    internal override void Share(Span<byte> buffer, int blocks)
    {
        byte[][] all = Exchange(buffer);
        for (int other = 0; other < Size; other++)
        {
            Range part = (FirstBlock(other, blocks) * (buffer.Length / blocks))..(FirstBlock(other + 1, blocks) * (buffer.Length / blocks));
            all[other].AsSpan(part).CopyTo(buffer[part]);
        }
    }

    internal override void Broadcast(Span<byte> buffer) => Exchange(buffer)[0].CopyTo(buffer);

    private byte[][] Exchange(Span<byte> buffer)
    {
        Exchanging?.Invoke();
        posted[rank] = buffer.ToArray();
        Meet();
        byte[][] all = [.. posted];
        Meet();
        Assert.Single(all.Select(bytes => bytes.Length).Distinct());
        return all;
    }

    private void Meet() => Assert.True(barrier.SignalAndWait(TimeSpan.FromMinutes(1)), $"Rank {rank} was left waiting.");
}
