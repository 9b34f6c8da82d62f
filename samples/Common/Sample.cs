using System.CommandLine;
using System.Globalization;
using SafeFbsde.Reporting;

namespace SafeFbsde.Samples;

/// <summary>The command line of the samples, and their exit status: 0 done, 1 the run failed, 2 bad input.</summary>
internal sealed class Sample
{
    private readonly RootCommand _command;
    private readonly Option<string> _out = new("--out") { Description = "The run folder. By default a new one under runs/." };
    private readonly Option<bool> _overwrite = new("--overwrite") { Description = "Replace the run that is in the folder." };
    private readonly Option<bool> _resume = new("--resume") { Description = "Go on with the run that is in the folder." };
    private readonly Option<long?> _seed = new("--seed") { Description = "Picks the initial weights and the noise." };
    private readonly Func<int?> _iterations, _threads;
    private ParseResult _parsed = null!;

    public Sample(string description)
    {
        _command = new RootCommand(description) { _out, _overwrite, _resume, _seed };
        _iterations = Count("--iterations", "The number of updates, in place of the model's own.");
        _threads = Count("--threads", "The most threads to use. By default all cores.");
        _out.Validators.Add(given => Refuse(given, string.IsNullOrWhiteSpace, "the name of a folder"));
    }

    /// <summary>Only what the user gave is set, since what is set must agree with a resumed run.</summary>
    public TrainingOptions Options
    {
        get
        {
            var options = new TrainingOptions { Iterations = _iterations(), Threads = _threads() };
            return _parsed.GetValue(_seed) is { } seed ? options with { Seed = seed } : options;
        }
    }

    /// <summary>Whether the user asked to use a folder that may hold an earlier run.</summary>
    public bool Reuses => _parsed.GetValue(_overwrite) || _parsed.GetValue(_resume);

    /// <summary>Adds an option that takes one of some words, in any case. The first is the default.</summary>
    public Func<string> Choice(string name, string description, params string[] words)
    {
        string? Find(string? text) => words.FirstOrDefault(word => word.Equals(text, StringComparison.OrdinalIgnoreCase));
        var option = new Option<string>(name) { Description = description, HelpName = string.Join('|', words) };
        option.Validators.Add(given => Refuse(given, text => Find(text) is null, $"one of {string.Join(", ", words)}"));
        _command.Add(option);
        return () => Find(_parsed.GetValue(option)) ?? words[0];
    }

    public Func<int?> Count(string name, string description)
    {
        var option = new Option<string>(name) { Description = description, HelpName = "N" };
        option.Validators.Add(given =>
            Refuse(given, text => !int.TryParse(text, CultureInfo.InvariantCulture, out int count) || count < 1, "a whole number, 1 or more"));
        _command.Add(option);
        return () => _parsed.GetValue(option) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : null;
    }

    public Func<bool> Flag(string name, string description)
    {
        var option = new Option<bool>(name) { Description = description };
        _command.Add(option);
        return () => _parsed.GetValue(option);
    }

    /// <summary>The folder asked for; or else the first of runs/NAME, runs/NAME-2 and so on that is free.</summary>
    public string Folder(string name) => _parsed.GetValue(_out) ?? Enumerable.Range(1, int.MaxValue)
        .Select(number => Path.Combine("runs", number == 1 ? name : $"{name}-{number}"))
        .First(path => Reuses || !Path.Exists(path));

    public RunFolder Open(string folder, SdeSystem system, TrainingOptions options) => (_parsed.GetValue(_resume), _parsed.GetValue(_overwrite)) switch
    {
        (true, true) => throw new ArgumentException("--resume keeps the old run and --overwrite replaces it. Give only one."),
        (true, _) => RunFolder.Resume(folder, system, options),
        (_, bool overwrite) => RunFolder.Create(folder, system, options, overwrite),
    };

    /// <summary>Trains into a run folder with a progress bar, writes the report, and says how it went.</summary>
    public TrainingResult Train(SdeSystem system, TrainingOptions? options = null)
    {
        using RunFolder run = Open(Folder(system.Info.Name), system, options ?? Options);
        using var progress = new ConsoleProgress();
        TrainingResult result = run.Train(progress);
        run.WriteFile("report.html", Report.Html(result));
        Console.WriteLine(Report.Verdict(result));
        Console.WriteLine($"Report: {Path.Combine(run.Path, "report.html")}");
        return result;
    }

    public int Run(string[] args, Action body) => Run(args, () =>
    {
        body();
        return 0;
    });

    public int Run(string[] args, Func<int> body)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        _command.SetAction(_ => body());
        _parsed = _command.Parse(args);
        try
        {
            return _parsed.Errors.Count > 0
                ? Fail(2, $"{_parsed.Errors[0].Message} Run with --help for the options.")
                : _parsed.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
        }
        catch (Exception error) when (error is ModelException or StorageException or ArgumentException)
        {
            // A file's error has a cause when the machine failed to write, and none when the folder was refused.
            return Fail(error.InnerException is null ? 2 : 1, error.Message);
        }
        catch (Exception error) when (error is TrainingDivergedException or IOException or UnauthorizedAccessException)
        {
            return Fail(1, error.Message);
        }
    }

    private static void Refuse(System.CommandLine.Parsing.OptionResult given, Func<string, bool> isBad, string wanted)
    {
        if (given.Tokens is [var token] && isBad(token.Value))
        {
            given.AddError($"{given.Option.Name} must be {wanted}, not '{token.Value}'.");
        }
    }

    private static int Fail(int status, string message)
    {
        Console.Error.WriteLine($"error: {message}");
        return status;
    }
}
