using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SafeFbsde.Network;

namespace SafeFbsde.Benchmarks;

/// <summary>The most float multiply-adds that this machine does in a second, on its widest registers and all its cores.</summary>
internal static class MachinePeak
{
    private const int Chains = 12, Rounds = 20_000_000;

    public static double Measure() => Enumerable.Range(0, 7).Max(trial =>
    {
        Thread[] threads = [.. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => new Thread(
            () => GC.KeepAlive(Vector512.IsHardwareAccelerated ? Spin<WideSimd>(trial) : Spin<NativeSimd>(trial))))];
        long started = Stopwatch.GetTimestamp();
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());
        return (double)Chains * Rounds * Kernels.Width * threads.Length / Stopwatch.GetElapsedTime(started).TotalSeconds;
    });

    /// <summary>The network's multiply-adds in one iteration: its products once forward and twice back, without padding.</summary>
    public static double InOneIteration(ModelInfo info) =>
        3.0 * info.Batch * (info.Steps + 1) * info.Hidden * ((4 * (info.States.Count + (3 * info.Hidden))) + info.States.Count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static T Spin<T>(float seed)
        where T : struct, ISimd<T>
    {
        T x = T.Of(seed), y = T.Of(seed / 2);
        T a = x, b = x, c = x, d = x, e = x, f = x, g = y, h = y, i = y, j = y, k = y, l = y;
        for (int round = 0; round < Rounds; round++)
        {
            (a, b, c, d) = (T.MultiplyAdd(x, y, a), T.MultiplyAdd(x, y, b), T.MultiplyAdd(x, y, c), T.MultiplyAdd(x, y, d));
            (e, f, g, h) = (T.MultiplyAdd(x, y, e), T.MultiplyAdd(x, y, f), T.MultiplyAdd(x, y, g), T.MultiplyAdd(x, y, h));
            (i, j, k, l) = (T.MultiplyAdd(x, y, i), T.MultiplyAdd(x, y, j), T.MultiplyAdd(x, y, k), T.MultiplyAdd(x, y, l));
        }

        return a + b + c + d + e + f + g + h + i + j + k + l;
    }
}
