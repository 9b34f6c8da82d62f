using System.Collections.Concurrent;
using AngleSharp.Dom;
using AngleSharp.Html.Parser;

namespace SafeFbsde.Reporting.Tests;

/// <summary>Short runs and their pages, made once for all the tests.</summary>
internal static class Trained
{
    private static readonly ConcurrentDictionary<(Type, bool), Lazy<TrainingResult>> Results = [];

    public static TrainingOptions Options { get; } = new() { Iterations = 30, Batch = 16, TestTrajectories = 64, Hidden = 8, LearningRate = 0.03, Threads = 1 };

    public static TrainingResult Of(Type model, bool ignoreRows = false) => Results.GetOrAdd(
        (model, ignoreRows), _ => new(() => Trainer.Train((SdeSystem)Activator.CreateInstance(model), Options with { Unsafe = ignoreRows }))).Value;

    public static TrainingResult Of<T>(bool ignoreRows = false) => Of(typeof(T), ignoreRows);

    public static IDocument Page<T>() => Parse(Report.Html(Of<T>()));

    public static IDocument Parse(string html) => new HtmlParser(new HtmlParserOptions { IsStrictMode = true }).ParseDocument(html);

    public static IElement Section(this IDocument page, string title) =>
        page.QuerySelectorAll("section").SingleOrDefault(section => section.FirstElementChild.TextContent == title);
}
