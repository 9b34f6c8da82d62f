using System.Globalization;
using SafeFbsde.Training;

namespace SafeFbsde.Runs;

/// <summary>What a checkpoint says of its run: all that is needed to make the same trainer again.</summary>
/// <param name="Model">The model's text and parameter values.</param>
/// <param name="Settings">The choices that shape the result.</param>
/// <param name="TestTrajectories">The size of the final test.</param>
/// <param name="Engines">The engines that have trained it, in turn.</param>
internal sealed record StoredRun(StoredModel Model, TrainingSettings Settings, int TestTrajectories, IReadOnlyList<string> Engines)
{
    /// <summary>The name of the engine that trained it last.</summary>
    public string Engine => Engines[^1];

    public IReadOnlyDictionary<string, double> Parameters => Model.Parameters;

    /// <summary>Reads a folder's run without locking or changing it. In a cluster every rank must call it, and rank 0 reads.</summary>
    /// <returns>Null when the folder is missing or has no checkpoint.</returns>
    public static StoredRun? Read(string folder, Cluster? cluster = null) =>
        Checkpoint.Find(folder, cluster ?? Cluster.Local) is { } file ? Read(file) : null;

    public static StoredRun Read(TensorFile file) => new(
        StoredModel.Read(file),
        file.Value("plan", SettingsJson.Read),
        file.Value("testTrajectories", json => json.GetInt32() is > 0 and int count ? count : throw new FormatException()),
        file.Text("engines").Split(','));

    public void Write(TensorWriter file)
    {
        Model.Write(file);
        file.Text("plan", Json.Object(json => SettingsJson.Write(json, Settings)));
        file.Text("testTrajectories", TestTrajectories.ToString(CultureInfo.InvariantCulture));
        file.Text("engines", string.Join(',', Engines));
    }

    /// <summary>The same for runs of the same model, parameter values and options.</summary>
    public uint Checksum()
    {
        var file = new TensorWriter(FileKind.Checkpoint);
        Write(file);
        return Crc32.Of(file.ToBytes());
    }

    /// <summary>The stored settings, with the given engine, threads and cluster.</summary>
    /// <exception cref="ArgumentException">An option was set, and is not what the run began with.</exception>
    public TrainingOptions Continue(TrainingOptions given, string folder)
    {
        var unset = new TrainingOptions();
        return given with
        {
            Objective = Keep(nameof(given.Objective), options => options.Objective, Settings.Objective),
            Loss = Keep(nameof(given.Loss), options => options.Loss, Settings.Loss),
            Unsafe = Keep(nameof(given.Unsafe), options => options.Unsafe, Settings.Unsafe),
            Seed = Keep(nameof(given.Seed), options => options.Seed, Settings.Seed),
            Iterations = Keep(nameof(given.Iterations), options => options.Iterations, Settings.Iterations),
            Batch = Keep(nameof(given.Batch), options => options.Batch, Settings.Batch),
            LearningRate = Keep(nameof(given.LearningRate), options => options.LearningRate, Settings.LearningRate),
            Network = Keep(nameof(given.Network), options => options.Network, Settings.Network),
            Hidden = Keep(nameof(given.Hidden), options => options.Hidden, Settings.Hidden),
            TestTrajectories = Keep(nameof(given.TestTrajectories), options => options.TestTrajectories, TestTrajectories),
        };

        T Keep<T>(string name, Func<TrainingOptions, T> option, T stored) =>
            (!given.IsSet(name) && Equals(option(given), option(unset))) || Equals(option(given), stored)
            ? stored
            : throw new ArgumentException(
                $"The run in '{folder}' began with {name} = {Show(stored)}, and cannot go on with {Show(option(given))}. " +
                "Leave the option out to resume, or train in another folder.");
    }

    private static string Show(object? value) => value switch
    {
        null => "null",
        LossWeights loss => Json.Object(json => SettingsJson.Write(json, "loss", loss)),
        _ => string.Create(CultureInfo.InvariantCulture, $"{value}"),
    };
}
