using System.Runtime.ExceptionServices;

namespace SafeFbsde.Fused;

/// <summary>
/// Threads that stay for a whole run and share out numbered jobs. An iteration can take under a millisecond, so they spin
/// briefly before they sleep. The caller's thread is worker 0.
/// </summary>
internal sealed class WorkerPool(Action<int, int> runJob) : IDisposable
{
    private const int Spins = 400;

    private readonly List<(Thread Thread, ManualResetEventSlim Wake)> _helpers = [];
    private readonly ManualResetEventSlim _finished = new(false, Spins);
    private ExceptionDispatchInfo? _failure;
    private int _next, _end, _busy;
    private volatile bool _disposed;

    /// <summary>Calls <c>runJob(worker, job)</c> for each job from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public void Run(int workers, int first, int end)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        int helpers = Math.Max(0, Math.Min(workers, end - first) - 1);
        while (_helpers.Count < helpers)
        {
            Hire();
        }

        (_next, _end, _busy, _failure) = (first - 1, end, helpers, null);
        _finished.Reset();
        for (int i = 0; i < helpers; i++)
        {
            _helpers[i].Wake.Set();
        }

        Work(0);
        if (helpers > 0)
        {
            _finished.Wait();
        }

        _failure?.Throw();
    }

    public void Dispose()
    {
        _disposed = true;
        foreach ((Thread thread, ManualResetEventSlim wake) in _helpers)
        {
            wake.Set();
            thread.Join();
            wake.Dispose();
        }

        _helpers.Clear();
        _finished.Dispose();
    }

    private void Hire()
    {
        int worker = _helpers.Count + 1;
        var wake = new ManualResetEventSlim(false, Spins);
        var thread = new Thread(() => Serve(worker, wake)) { IsBackground = true, Name = "SafeFbsde worker" };
        _helpers.Add((thread, wake));
        thread.Start();
    }

    private void Serve(int worker, ManualResetEventSlim wake)
    {
        for (wake.Wait(); !_disposed; wake.Wait())
        {
            wake.Reset();
            Work(worker);
            if (Interlocked.Decrement(ref _busy) == 0)
            {
                _finished.Set();
            }
        }
    }

    private void Work(int worker)
    {
        try
        {
            for (int job = Interlocked.Increment(ref _next); job < _end; job = Interlocked.Increment(ref _next))
            {
                runJob(worker, job);
            }
        }
        catch (Exception error)
        {
            _failure = ExceptionDispatchInfo.Capture(error);
        }
    }
}
