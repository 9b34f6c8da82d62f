using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;
using SafeFbsde.Generator.Diagnostics;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Roslyn;

/// <summary>Turns the faults of a project's models into diagnostics.</summary>
internal static class Reporter
{
    public static void Report(SourceProductionContext context, ImmutableArray<ModelOutput> outputs, ImmutableArray<InlineModel> inline)
    {
        Location Where(ModelInput input, Place place) =>
            place.File == input.Main && inline.FirstOrDefault(model => model.Class == input.Class) is { } model
                ? model.Literal.Locate(place)
                : Locate(place);

        // A file that others include may be only a part of a model. Its real faults show through them, each once.
        HashSet<SourceFile> parts = [.. outputs.SelectMany(output => output.Input.Included)];
        bool InCycle(ModelOutput output) => output.Faults.Any(fault => fault.Rule == Rule.Cycle);
        HashSet<(Location, string)> reported = [];
        foreach (ModelOutput output in outputs.Where(output => !parts.Contains(output.Input.Main) || InCycle(output)))
        {
            foreach ((Rule rule, Place place, string message) in output.Faults)
            {
                Location location = Where(output.Input, place);
                if (reported.Add((location, message)))
                {
                    context.ReportDiagnostic(Create(rule, location, message));
                }
            }
        }

        foreach (IEnumerable<ModelOutput> rivals in ModelOutput.ByClass(outputs))
        {
            ModelInput owner = rivals.First().Input;
            foreach (ModelInput input in rivals.Select(rival => rival.Input).Where(input => input != owner))
            {
                string message = $"The class '{input.Class.FullName}' comes from '{owner.Main.Path}' already. Rename one of the two models.";
                context.ReportDiagnostic(Create(Rule.Declaration, Where(input, new Place(input.Main, 0, 0)), message));
            }
        }

        foreach (InlineModel model in inline.Where(model => model.Problem is not null))
        {
            context.ReportDiagnostic(Create(Rule.Declaration, model.Literal.Locate(new Place(model.File, 0, 0)), model.Problem!));
        }
    }

    private static Diagnostic Create(Rule rule, Location location, string message) => Diagnostic.Create(
        new DiagnosticDescriptor(
            rule.Id, rule.Title, "{0}", "SafeFbsde", rule.IsError ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning, true),
        location,
        message);

    private static Location Locate(Place place)
    {
        LinePosition At(int offset) => place.File.Position(offset) is var (line, column) ? new LinePosition(line, column) : default;
        return Location.Create(place.File.Path, new TextSpan(place.Start, place.Length), new LinePositionSpan(At(place.Start), At(place.End)));
    }
}
