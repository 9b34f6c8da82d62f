using System.Diagnostics;
using System.Globalization;

namespace SafeFbsde.Runs.Tests;

/// <summary>
/// A user's own MPI program, in which a rank can be made to misbehave: FOLDER [FAULT RANK].
/// With --alone FOLDER it does <see cref="ToolRun"/>'s run, as the tool would but without seconds of compiling first.
/// With --faults it catches hardware exceptions under MPI, and with --torch it prints why libtorch does not load.
/// With --overwrite FOLDER it does a brief run over whatever is there.
/// </summary>
internal static class Worker
{
    public const int FaultAt = 6;

    public static int Main(string[] args)
    {
        if (args is ["--alone", string folder])
        {
            using var run = RunFolder.Resume(folder, new Vice { K = 0.75 }, ToolRun.Options);
            Console.WriteLine($"From iteration {run.Iteration}.");
            run.Train();
            return 0;
        }

        if (args is ["--faults"])
        {
            using var cluster = MpiCluster.Start();
            Assert.Throws<NullReferenceException>(() => args.ElementAtOrDefault(1).Length);
            Assert.Throws<DivideByZeroException>(() => cluster.Size / cluster.Rank);
            return 0;
        }

        if (args is ["--torch"])
        {
            var options = new TrainingOptions { Engine = new Torch.TorchEngine(), Iterations = 1 };
            Console.WriteLine(Assert.Throws<DllNotFoundException>(() => Trainer.Train(new Vice(), options)).Message);
            return 0;
        }

        if (args is ["--overwrite", string old])
        {
            return Overwrite(old);
        }

        try
        {
            using var cluster = MpiCluster.Start();
            string fault = args.Length > 1 && int.Parse(args[2], CultureInfo.InvariantCulture) == cluster.Rank ? args[1] : null;
            Train(args[0], cluster, fault);
            Console.WriteLine(Assert.Throws<MpiException>(MpiCluster.Start).Message);
            return 0;
        }
        catch (Exception error) when (error is MpiException or OperationCanceledException or TimeoutException)
        {
            Console.WriteLine($"{error.GetType().Name}: {error.Message}");
            return 1;
        }
    }

    private static int Overwrite(string folder)
    {
        try
        {
            var options = new TrainingOptions { Seed = 7, TestTrajectories = 50, Threads = 1 };
            using var run = RunFolder.Create(folder, new Vice(), options, overwrite: true);
            run.Time = new ManualTime();
            run.Train();
            return 0;
        }
        catch (StorageException error)
        {
            Console.Error.WriteLine(error.Message);
            return 1;
        }
    }

    private static void Train(string folder, Cluster cluster, string fault)
    {
        var time = new ManualTime();
        using var stop = new CancellationTokenSource();
        using var run = RunFolder.Resume(folder, new Vice(), new TrainingOptions { Seed = 7, TestTrajectories = 50, Threads = 1, Cluster = cluster });
        run.Time = time;
        run.Train(new At(null, AfterIteration), stop.Token);

        void AfterIteration()
        {
            // This makes one checkpoint, after iteration 4.
            time.Seconds = run.Iteration < 3 ? 0 : 1;
            switch (run.Iteration == FaultAt ? fault : null)
            {
                case "throw":
                    throw new TimeoutException("The user's own code failed.");
                case "die":
                    Process.GetCurrentProcess().Kill();
                    break;
                case "cancel":
                    stop.Cancel();
                    break;
            }
        }
    }
}
