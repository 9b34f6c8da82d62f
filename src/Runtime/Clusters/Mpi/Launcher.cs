using System.Globalization;

namespace SafeFbsde.Mpi;

/// <summary>Finds a launcher that MPICH cannot talk to. Each process would take itself for rank 0 of 1, and do all the work.</summary>
internal static class Launcher
{
    /// <summary>The second sentence is for github.com/pmodels/mpich/issues/7064, where the first does not help.</summary>
    private const string OwnLauncher =
        "Use the mpiexec that came with the MPICH library that is loaded. If you did, the two do not match: Ubuntu 24.04's " +
        "mpich package has a library built for PMIx, which its own mpiexec does not speak. Build MPICH from source, use that " +
        $"build's mpiexec, and set {Mpich.LibraryVariable} to its libmpi.so.12";

    private static readonly (string Variable, string Name, string Remedy)[] Known =
    [
        ("OMPI_COMM_WORLD_SIZE", "Open MPI's mpiexec", "Use MPICH's own launcher, which Debian calls mpiexec.mpich"),
        ("PMI_SIZE", "The launcher", OwnLauncher),
        // SLURM_NTASKS would not do: a batch script has it too, and may well run one process.
        ("SLURM_STEP_NUM_TASKS", "srun",
            "Use srun --mpi=pmi2 (--mpi=pmix if MPICH was built for PMIx), or MPICH's own launcher (mpiexec.mpich) inside the allocation"),
    ];

    /// <param name="size">The number of ranks that MPI found.</param>
    /// <param name="environment">Reads a variable.</param>
    public static void RequireOneJob(int size, Func<string, string?> environment)
    {
        foreach ((string variable, string name, string remedy) in size == 1 ? Known : [])
        {
            if (int.TryParse(environment(variable), NumberStyles.None, CultureInfo.InvariantCulture, out int started))
            {
                if (started > 1)
                {
                    throw new MpiException(
                        $"{name} started {started} processes ({variable}), but MPICH sees each as a separate job of one rank. {remedy}.");
                }

                // The nearest launcher counts, as when mpiexec -n 1 runs inside a step of Slurm's.
                return;
            }
        }
    }
}
