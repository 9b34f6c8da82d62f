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
        // A file that others include may be only a part of a model. Its real faults show through them.
        HashSet<SourceFile> parts = [.. outputs.SelectMany(output => output.Input.Included)];
        bool InCycle(ModelOutput output) => output.Faults.Any(fault => fault.Rule == Rule.Cycle);
        HashSet<Fault> reported = [];
        foreach (ModelOutput output in outputs.Where(output => !parts.Contains(output.Input.Main) || InCycle(output)))
        {
            LiteralMap? literal = inline.FirstOrDefault(model => model.Class == output.Input.Class)?.Literal;
            foreach (Fault fault in output.Faults.Where(reported.Add))
            {
                bool inLiteral = literal is not null && fault.Place.File == output.Input.Main;
                context.ReportDiagnostic(Create(fault.Rule, inLiteral ? literal!.Locate(fault.Place) : Locate(fault.Place), fault.Message));
            }
        }

        foreach (InlineModel model in inline.Where(model => model.Problem is not null))
        {
            context.ReportDiagnostic(Create(Rule.Declaration, model.Literal.Locate(new Place(model.File, 0, 0)), model.Problem!));
        }
    }

    public static Diagnostic Create(Rule rule, Location location, string message) => Diagnostic.Create(
        new DiagnosticDescriptor(rule.Id, rule.Title, "{0}", "SafeFbsde", rule.IsError ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning, true),
        location,
        message);

    public static Location Locate(Place place)
    {
        LinePosition At(int offset) => place.File.Position(offset) is var (line, column) ? new LinePosition(line, column) : default;
        return Location.Create(place.File.Path, new TextSpan(place.Start, place.Length), new LinePositionSpan(At(place.Start), At(place.End)));
    }
}
