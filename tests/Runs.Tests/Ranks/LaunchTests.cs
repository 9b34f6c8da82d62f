using SafeFbsde.Mpi;

namespace SafeFbsde.Runs.Tests;

public class LaunchTests : Scratch
{
    [Theory]
    [InlineData(1, "OMPI_COMM_WORLD_SIZE=2", "mpiexec.mpich")]
    [InlineData(1, "SLURM_STEP_NUM_TASKS=8", "--mpi=pmi2")]
    [InlineData(1, "PMI_SIZE=2", "came with the MPICH")]
    [InlineData(1, "PMI_SIZE=2", "Ubuntu 24.04")]
    [InlineData(1, "PMI_SIZE=2", "Build MPICH from source")]
    [InlineData(1, "", null)]
    [InlineData(1, "OMPI_COMM_WORLD_SIZE=1", null)]
    [InlineData(1, "SLURM_NTASKS=8", null)]
    [InlineData(1, "SLURM_STEP_NUM_TASKS=8 PMI_SIZE=1", null)]
    [InlineData(8, "SLURM_STEP_NUM_TASKS=8", null)]
    public void ALauncherOfSeparateJobsIsFound(int size, string variables, string? remedy)
    {
        string Read(string name) => variables.Split(' ').Select(pair => pair.Split('=')).FirstOrDefault(pair => pair[0] == name)?[1];
        if (remedy is null)
        {
            Assert.Null(Record.Exception(() => Launcher.RequireOneJob(size, Read)));
        }
        else
        {
            Says<MpiException>(() => Launcher.RequireOneJob(size, Read), "separate job", remedy);
        }
    }

    [Fact]
    public void AMissingLibraryIsNamed() => Says<MpiException>(() => Mpich.Load(Beside("libmpi.so")), Beside("libmpi.so"), "apt install mpich");

    [LinuxFact]
    public void ALibraryThatDoesNotLoadGivesTheLoadersReason()
    {
        File.WriteAllText(Beside("libmpi.so"), new string('x', 4096));
        Says<MpiException>(() => Mpich.Load(Beside("libmpi.so")), "invalid ELF header");
    }

    [LinuxFact]
    public void ALibraryThatIsNotMpichIsRefused() => Says<MpiException>(() => Mpich.Load("libm.so.6"), "is not MPICH");
}
