using System.Globalization;

namespace SafeFbsde.Runs;

/// <summary>The model and parameter values that a policy or checkpoint belongs to.</summary>
internal sealed record StoredModel(string Name, string Source, IReadOnlyDictionary<string, double> Parameters)
{
    public static StoredModel Of(SdeSystem system) => new(
        system.Info.Name,
        system.Info.Source,
        new OrderedDictionary<string, double>(system.Info.Parameters.Select((name, i) => KeyValuePair.Create(name, system.ParameterValues[i]))));

    public static StoredModel Read(TensorFile file) => new(file.Text("modelName"), file.Text("modelSource"), file.Value("parameters", Json.Reals));

    public void Write(TensorWriter file)
    {
        file.Text("modelName", Name);
        file.Text("modelSource", Source);
        file.Text("parameters", Json.Object(json => json.WriteReals(Parameters)));
    }

    /// <summary>A run goes on only with the equations and values that it began with.</summary>
    public void RequireSame(SdeSystem system, string folder)
    {
        if (!ModelText.Same(Source, system.Info.Source))
        {
            throw new ModelException(
                $"The model has changed: the equations of {system.Info.Name} differ from those that the run in '{folder}' began with. " +
                $"Resume with the text in '{Path.Join(folder, RunFiles.Model)}', or train the new model in another folder.");
        }

        string[] changed =
        [
            .. Parameters.Where(stored => system[stored.Key] != stored.Value).Select(stored =>
                string.Create(CultureInfo.InvariantCulture, $"{stored.Key} was {stored.Value} and is now {system[stored.Key]}")),
        ];
        if (changed.Length > 0)
        {
            throw new ModelException(
                $"Parameters have changed since the run in '{folder}' began: {Words.List(changed)}. " +
                "Resume with the values that it began with, or train the new ones in another folder.");
        }
    }
}
