namespace SafeFbsde.Runs.Tests;

/// <summary>A library that is preloaded into a child process, to make its fsync and rename fail as its environment says.</summary>
internal sealed class FaultyDisk
{
    private const string Source = """
        #define _GNU_SOURCE
        #include <dlfcn.h>
        #include <errno.h>
        #include <fnmatch.h>
        #include <signal.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <unistd.h>

        static int number(const char *name) { return getenv(name) ? atoi(getenv(name)) : 0; }

        int fsync(int file)
        {
            char link[64], path[4096] = "";
            snprintf(link, sizeof link, "/proc/self/fd/%d", file);
            if (readlink(link, path, sizeof path - 1) < 0 || !getenv("FAIL_SYNC") || fnmatch(getenv("FAIL_SYNC"), path, 0)) return 0;
            if (number("SYNC_ERROR") == EDQUOT) ftruncate(file, 0);
            errno = number("SYNC_ERROR");
            return -1;
        }

        int rename(const char *from, const char *to)
        {
            static int calls;
            if (++calls == number("KILL_AT_RENAME")) raise(SIGKILL);
            if (number("RENAME_ERROR") && calls % 3) { errno = number("RENAME_ERROR"); return -1; }
            return ((int (*)(const char *, const char *))dlsym(RTLD_NEXT, "rename"))(from, to);
        }
        """;

    private readonly string _library;

    public FaultyDisk(string path)
    {
        File.WriteAllText(path + ".c", Source);
        Child.Run(["gcc", "-shared", "-fPIC", "-w", "-o", _library = path + ".so", path + ".c", "-ldl"]).Succeeded();
    }

    /// <summary>Trains a brief run of Vice over whatever the folder holds.</summary>
    public Child.Ending Overwrite(string folder, params (string Name, string Value)[] faults) =>
        Child.Run([.. Child.Worker, "--overwrite", folder], [("LD_PRELOAD", _library), .. faults]);
}
