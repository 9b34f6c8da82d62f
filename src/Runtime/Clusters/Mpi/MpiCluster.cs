using System.Numerics;
using System.Runtime.InteropServices;
using SafeFbsde.Mpi;
using SafeFbsde.Network;

namespace SafeFbsde;

/// <summary>
/// The ranks of an MPICH job. Give it to <see cref="TrainingOptions.Cluster"/> or <see cref="EvaluationOptions.Cluster"/> on every
/// rank, and dispose it before the process ends. It is for one thread at a time.
/// </summary>
public sealed class MpiCluster : Cluster, IDisposable
{
    private static int _started;

    private readonly Mpich _mpi;
    private readonly int[] _counts, _offsets;
    private readonly Call[] _calls;
    private bool _ended, _disposed;

    private MpiCluster(Mpich mpi)
    {
        _mpi = mpi;
        (Rank, Size) = mpi.Initialize();
        (_counts, _offsets, _calls) = (new int[Size], new int[Size], new Call[Size]);
    }

    private enum Purpose
    {
        Join,
        Share,
        Broadcast,
        Leave,
    }

    /// <inheritdoc/>
    public override int Rank { get; }

    /// <inheritdoc/>
    public override int Size { get; }

    /// <summary>Joins the job that started this process. Without a launcher, that is a job of one rank. MPI starts once in a process.</summary>
    /// <exception cref="MpiException">MPICH is missing, or the launcher started separate jobs of one rank.</exception>
    public static MpiCluster Start()
    {
        var mpi = Mpich.Load(Environment.GetEnvironmentVariable(Mpich.LibraryVariable));
        if (Interlocked.Exchange(ref _started, 1) == 1)
        {
            throw new MpiException("MPI can start only once in a process. Keep the first MpiCluster, and use it for every run.");
        }

        var cluster = new MpiCluster(mpi);
        try
        {
            Launcher.RequireOneJob(cluster.Size, Environment.GetEnvironmentVariable);
            cluster.Meet(new Call(Purpose.Join, Vector<float>.Count, Kernels.Width));
            return cluster;
        }
        catch
        {
            cluster.Dispose();
            throw;
        }
    }

    /// <summary>Leaves the job. Ranks that are still working get an <see cref="MpiException"/>, and do not wait for ever.</summary>
    public void Dispose()
    {
        if (Interlocked.Exchange(ref _disposed, true) || _mpi.HasFailed)
        {
            return;
        }

        try
        {
            if (!_ended)
            {
                Announce(new Call(Purpose.Leave, 0));
            }

            _mpi.Close();
        }
        catch (MpiException)
        {
            // A rank has died. The launcher reports that, and ends the job when this process exits.
        }
    }

    internal override void Share(Span<byte> buffer, int blocks)
    {
        Meet(new Call(Purpose.Share, buffer.Length));
        Gather(buffer, blocks);
    }

    internal override void Broadcast(Span<byte> buffer)
    {
        Meet(new Call(Purpose.Broadcast, buffer.Length));
        _mpi.Broadcast(buffer);
    }

    /// <summary>
    /// Before each exchange the ranks say what they are about to do. MPI hangs or corrupts memory on calls that do not match,
    /// as when one rank has thrown; this way every rank sees the mismatch at the same call.
    /// </summary>
    private void Meet(Call call)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (_ended || _mpi.HasFailed)
        {
            throw new MpiException("This MPI job has ended with an error. Start a new one; a stored run resumes from its checkpoint.");
        }

        Announce(call);
        int other = _calls.AsSpan().IndexOfAnyExcept(call);
        if (other >= 0)
        {
            _ended = true;
            throw new MpiException(DescribeMismatch(other));
        }
    }

    private void Announce(Call call)
    {
        _calls[Rank] = call;
        Gather(MemoryMarshal.AsBytes(_calls.AsSpan()), Size);
    }

    private void Gather(Span<byte> buffer, int blocks)
    {
        int length = buffer.Length / blocks;
        for (int rank = 0; rank < Size; rank++)
        {
            _offsets[rank] = FirstBlock(rank, blocks) * length;
            _counts[rank] = (FirstBlock(rank + 1, blocks) * length) - _offsets[rank];
        }

        _mpi.Gather(buffer, _counts, _offsets);
    }

    private string DescribeMismatch(int other) => Array.FindIndex(_calls, call => call.Purpose == Purpose.Leave) switch
    {
        >= 0 and int gone => $"Rank {gone} stopped while rank {Rank} was still working. See its message; a stored run resumes from its checkpoint.",
        _ when _calls[Rank].Purpose == Purpose.Join => DescribeWidths(_calls[Rank], _calls[other], other),
        _ => $"Ranks {Rank} and {other} are not doing the same work. Give every rank the same program, model and options.",
    };

    /// <summary>One width cuts the batch and the other pads the gradient. .NET has a setting for each, and neither caps both.</summary>
    private string DescribeWidths(Call mine, Call theirs, int other)
    {
        int bits = 32 * _calls.Min(call => call.Length);
        return $"Rank {Rank} has vectors of {mine.Length} floats ({mine.NetworkWidth} in the network) and rank {other} of " +
            $"{theirs.Length} ({theirs.NetworkWidth}), so they cannot add up their work. Use machines of one kind, or set " +
            $"DOTNET_MaxVectorTBitWidth={bits} and DOTNET_PreferredVectorBitWidth={bits} on all.";
    }

    /// <summary>On joining, the length is that of a vector of trajectories.</summary>
    private readonly record struct Call(Purpose Purpose, int Length, int NetworkWidth = 0);
}
