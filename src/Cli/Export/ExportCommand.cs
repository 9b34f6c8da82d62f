using System.CommandLine;
using SafeFbsde.Cli.Arguments;
using SafeFbsde.Cli.Compiling;

namespace SafeFbsde.Cli.Export;

/// <summary><c>safefbsde export</c>: a stored policy, or a model's safety filter alone, as C.</summary>
internal sealed class ExportCommand : Command
{
    private readonly Argument<string> _source = new("DIR")
    {
        Description = "A run folder that 'train' wrote, or its policy.safetensors. A model file (.sde) gives the safety filter alone.",
    };

    private readonly Option<string> _folder = new("--c")
    {
        Description = "The folder for sfb_NAME.h and sfb_NAME.c. Only the files of an earlier export are replaced.",
        HelpName = "OUT",
        Required = true,
    };

    private readonly Option<string?> _name = new("--name")
    {
        Description = "Names the files and what they declare; the model's name in snake_case by default.",
        HelpName = "NAME",
    };

    private readonly Assignments _set = new("--set", "Parameter values to build into a model file's filter.");

    public ExportCommand(Context context)
        : base("export", "Write a trained controller and its safety filter as C99 that needs only libm, and no heap.")
    {
        Add(_source);
        Array.ForEach<Option>([_folder, _name, _set], Add);
        SetAction(parsed => Run(parsed, context));
    }

    private void Run(ParseResult parsed, Context context)
    {
        string path = parsed.GetRequiredValue(_source);
        bool isModel = path.EndsWith(".sde", StringComparison.OrdinalIgnoreCase) && !Directory.Exists(path);
        Policy? policy = isModel ? null : Policy.Load(path);
        if (policy is not null && _set.IsGiven(parsed))
        {
            throw new InputException("--set is for a model file. A policy is exported at the values it was trained at: train with --set instead.");
        }

        SdeSystem system = policy?.Configure(ModelSource.Of(policy, context.Messages).Compile()) ?? ModelSource.Of(path, context.Messages).Compile();
        _set.Apply(parsed, system);
        CLibrary library = CLibrary.Of(system, policy, parsed.GetValue(_name), context.Cancellation);
        Array.ForEach(ExportFolder.Write(parsed.GetRequiredValue(_folder), library), context.Output.WriteLine);
        if (policy is null or { Unsafe: true })
        {
            context.Messages.WriteLine(policy is null
                ? "This is the safety filter alone. Export a run folder to get its trained controller too."
                : $"warning: this policy was trained with --unsafe, so {library.Prefix}_step enforces only the control limits.");
        }
    }
}
