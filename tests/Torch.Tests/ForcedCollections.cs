namespace SafeFbsde.Torch.Tests;

internal static class ForcedCollections
{
    /// <summary>Repeats <paramref name="work"/> while another thread collects and finalises.</summary>
    public static void During(int repeats, Action work)
    {
        using var stop = new CancellationTokenSource();
        var collections = 0;
        var collector = new Thread(() =>
        {
            while (!stop.IsCancellationRequested)
            {
                GC.Collect(0);
                GC.WaitForPendingFinalizers();
                Interlocked.Increment(ref collections);
                Thread.Sleep(1);
            }
        });
        collector.Start();
        try
        {
            for (var i = 0; i < repeats || Volatile.Read(ref collections) < 500; i++)
            {
                work();
            }
        }
        finally
        {
            stop.Cancel();
            collector.Join();
        }
    }
}
