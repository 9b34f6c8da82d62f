using System.Globalization;
using PuppeteerSharp;

namespace SafeFbsde.Reporting.Tests;

/// <summary>The report as a reader meets it, in a real browser.</summary>
public class BrowserTests(Chromium browser) : IClassFixture<Chromium>
{
    /// <summary>Where each disc is drawn, in its plot's units: x, y, x, y and so on.</summary>
    private const string Discs = """
        [...document.querySelectorAll(".body")].flatMap(disc => {
          const place = disc.ownerSVGElement.querySelector("path").getCTM().inverse().multiply(disc.getCTM());
          return [place.e, place.f];
        })
        """;

    private static string Page => Report.Html(Trained.Of<Rovers>());

    [BrowserFact]
    public async Task PauseStopsTheDiscsAndPlayMovesThem()
    {
        await using IPage page = await browser.Open(Page, 1200);
        Assert.NotEqual(await Places(page), await Places(page));

        await page.ClickAsync(".player button");
        Assert.Equal("Play", await Text(page, ".player button"));
        Assert.Equal(await Places(page), await Places(page));

        await page.ClickAsync(".player button");
        Assert.NotEqual(await Places(page), await Places(page));
        Assert.Empty(browser.Complaints);
    }

    [BrowserFact]
    public async Task TheSliderPutsTheDiscsAndTheObstacleAtItsTime()
    {
        await using IPage page = await browser.Open(Page, 1200);
        string[][] tracks = [.. Trained.Page<Rovers>().QuerySelectorAll(".body > *")
            .Select(move => move.GetAttribute("values").Split(';'))];

        // The horizon is 2 in 20 steps, and the cloud has 36 scenes in each of two plots.
        foreach ((int step, int scene, string clock) in new[] { (14, 25, "t = 1.40"), (4, 7, "t = 0.40") })
        {
            await page.EvaluateFunctionAsync(
                "share => Object.assign(document.querySelector('.player input'), { value: share }).dispatchEvent(new Event('input'))",
                step / 20.0);
            double[] expected = [.. tracks.SelectMany(track => track[step].Split(' '))
                .Select(x => double.Parse(x, CultureInfo.InvariantCulture))];

            Assert.Equal(expected, await Places(page), (one, other) => Math.Abs(one - other) < 0.5);
            Assert.Equal(clock, await Text(page, ".player output"));
            Assert.Equal(new[] { scene, 36 + scene }, await page.EvaluateExpressionAsync<int[]>("""
                [...document.querySelectorAll("path[visibility]")]
                  .flatMap((x, i) => getComputedStyle(x).visibility == "visible" ? [i] : [])
                """));
        }

        Assert.Empty(browser.Complaints);
    }

    [BrowserFact]
    public async Task EveryKindOfPageIsLegibleOnAPhone()
    {
        TrainingResult rovers = Trained.Of<Rovers>();
        string[] pages =
        [
            Page, Report.Html(Trained.Of<Squeezed>()), Report.Html(Trained.Of<Wall>()), Report.Html(Trained.Of<Exploding>()),
            Report.Comparison([Trained.Of<Rovers>(ignoreRows: true), rovers, rovers]),
        ];
        foreach (string html in pages)
        {
            await using IPage page = await browser.Open(html, 400);
            await page.EvaluateExpressionAsync("document.querySelectorAll('details').forEach(fold => fold.open = true)");
            double[] sizes = await page.EvaluateExpressionAsync<double[]>("""
                [...document.querySelectorAll("svg text")].map(text =>
                  parseFloat(getComputedStyle(text).fontSize) * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b))
                """);

            Assert.InRange(sizes.Min(), 9, 16);
            Assert.InRange(await page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"), 300, 400);
            Assert.Empty(browser.Complaints);
        }
    }

    [BrowserFact]
    public async Task AScriptThatThePageForbidsIsNoticed()
    {
        await using IPage page = await browser.Open(Page.Replace("<script>", "<script>;", StringComparison.Ordinal), 400);
        await Places(page);
        Assert.Contains(browser.Complaints, text => text.Contains("Content Security Policy", StringComparison.Ordinal));
    }

    private static Task<string> Text(IPage page, string selector) =>
        page.EvaluateFunctionAsync<string>("selector => document.querySelector(selector).textContent", selector);

    /// <summary>Waits for the player's next tick and for fresh frames, so that what can move has moved.</summary>
    private static async Task<double[]> Places(IPage page)
    {
        await page.EvaluateExpressionAsync(
            "new Promise(done => setTimeout(() => requestAnimationFrame(() => requestAnimationFrame(done)), 120))");
        return await page.EvaluateExpressionAsync<double[]>(Discs);
    }
}
