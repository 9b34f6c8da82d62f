namespace SafeFbsde.Runs.Tests;

/// <summary>Copies of the tool and of a user's program whose native libraries are damaged.</summary>
public class LibtorchTests : Scratch
{
    private const string Native = "runtimes/linux-x64/native", Shim = "libLibTorchSharp.so";

    private string Copy => Beside("program");

    [LinuxFact]
    public void TheToolQuotesTheLoaderOnABrokenShimAndCopiesNothing()
    {
        string[] before = Install(Shim, withLibtorch: false);
        Child.Ending ending = Train(Path.Join(AppContext.BaseDirectory, Native));

        Assert.Equal((2, ""), (ending.Status, ending.Output));
        Says(ending.Errors, $"{Shim}: invalid ELF header");
        Assert.Equal(before, Files());
    }

    [LinuxFact]
    public void TheToolNamesADamagedLibtorch()
    {
        Install("libtorch_cpu.so", withLibtorch: true);
        Child.Ending ending = Train(Path.Join(Copy, Native));

        Assert.Equal(2, ending.Status);
        Says(ending.Errors, "libtorch_cpu.so: invalid ELF header");
    }

    [LinuxFact]
    public void AProgramQuotesTheLoaderOnABrokenShimAndCopiesNothing()
    {
        string[] before = Install(Shim, withLibtorch: true);
        Says(Child.Run([.. Copied(Child.Worker), "--torch"]).Succeeded().Output, $"{Shim}: invalid ELF header");
        Assert.Equal(before, Files());
    }

    private Child.Ending Train(string libtorch)
    {
        File.WriteAllText(Beside("Vice.sde"), new Vice().Info.Source);
        string[] command = [.. Copied(Child.Tool), "train", Beside("Vice.sde"), "--out", Folder, "--engine", "torch"];
        return Child.Run(command, ("SAFEFBSDE_LIBTORCH", libtorch));
    }

    private string[] Copied(string[] command) => [command[0], Path.Join(Copy, Path.GetFileName(command[1]))];

    private string[] Files() => [.. Directory.GetFileSystemEntries(Copy, "*", SearchOption.AllDirectories).Order()];

    private string[] Install(string damaged, bool withLibtorch)
    {
        string native = Directory.CreateDirectory(Path.Join(Copy, Native)).FullName;
        foreach (string file in Directory.GetFiles(AppContext.BaseDirectory).Where(file => Path.GetExtension(file) is ".dll" or ".json"))
        {
            File.Copy(file, Path.Join(Copy, Path.GetFileName(file)));
        }

        string[] libraries = withLibtorch ? Directory.GetFiles(Path.Join(AppContext.BaseDirectory, Native)) : [];
        foreach (string file in libraries.Where(file => Path.GetFileName(file) != damaged))
        {
            File.CreateSymbolicLink(Path.Join(native, Path.GetFileName(file)), file);
        }

        File.WriteAllText(Path.Join(native, damaged), new string('x', 4096));
        return Files();
    }
}
