namespace SafeFbsde;

/// <summary>The processes that share one run's trajectories. Every one of them ends with the same result.</summary>
public abstract class Cluster
{
    internal Cluster()
    {
    }

    /// <summary>This process alone: the default.</summary>
    public static Cluster Local { get; } = new OneProcess();

    /// <summary>This process's number, from 0.</summary>
    public abstract int Rank { get; }

    /// <summary>The number of processes.</summary>
    public abstract int Size { get; }

    /// <summary>A rank owns the blocks from its own first up to the next rank's first.</summary>
    internal int FirstBlock(int rank, int blocks) => (int)((long)rank * blocks / Size);

    /// <summary>Fills in the other ranks' blocks of a buffer made of equal blocks. Every rank must call it.</summary>
    internal abstract void Share(Span<byte> buffer, int blocks);

    /// <summary>Gives every rank the content of rank 0's buffer. Every rank must call it, with the same length.</summary>
    internal abstract void Broadcast(Span<byte> buffer);

    private sealed class OneProcess : Cluster
    {
        public override int Rank => 0;

        public override int Size => 1;

        internal override void Share(Span<byte> buffer, int blocks)
        {
            // One process owns every block.
        }

        internal override void Broadcast(Span<byte> buffer)
        {
            // It is rank 0.
        }
    }
}
