using System.Collections.Concurrent;
using PuppeteerSharp;

namespace SafeFbsde.Reporting.Tests;

public sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() => Skip = Chromium.Program is null ? "There is no Chromium on the PATH (apt install chromium)." : null;
}

/// <summary>A headless browser that opens pages from local files, and can reach no host.</summary>
public sealed class Chromium : IAsyncLifetime
{
    /// <summary>Only so that a hang fails.</summary>
    private const int Patience = 120_000;

    /// <summary>Puppeteer joins these into one command line, so a value with spaces needs its quotes.</summary>
    private static readonly string[] Offline = ["--host-resolver-rules=\"MAP * ~NOTFOUND\"", "--no-proxy-server"];

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("safefbsde-");
    private IBrowser _browser;

    public static string Program { get; } = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .SelectMany(folder => new[] { "chromium", "chromium-browser", "google-chrome" }.Select(name => Path.Join(folder, name)))
        .FirstOrDefault(File.Exists);

    /// <summary>Console errors, uncaught exceptions and requests for anything but the page, since the last page was opened.</summary>
    public ConcurrentQueue<string> Complaints { get; private set; }

    public async Task InitializeAsync() => _browser = Program is null ? null : await Puppeteer.LaunchAsync(new LaunchOptions
    {
        ExecutablePath = Program,
        Pipe = true,
        Timeout = Patience,

        // Chromium has no sandbox for root, which is who runs the tests in a container.
        Args = Environment.IsPrivilegedProcess ? [.. Offline, "--no-sandbox"] : Offline,
    });

    public async Task<IPage> Open(string html, int width)
    {
        string file = Path.Join(_folder.FullName, $"{Guid.NewGuid()}.html"), address = new Uri(file).AbsoluteUri;
        await File.WriteAllTextAsync(file, html);
        ConcurrentQueue<string> complaints = Complaints = [];
        IPage page = await _browser.NewPageAsync();
        page.DefaultTimeout = page.DefaultNavigationTimeout = Patience;
        page.PageError += (_, error) => complaints.Enqueue(error.Message);
        page.Console += (_, line) => Note(line.Message.Type is ConsoleType.Error or ConsoleType.Warning, line.Message.Text);
        page.Request += (_, sent) => Note(sent.Request.Url != address, sent.Request.Url);
        await page.SetViewportAsync(new ViewPortOptions { Width = width, Height = 800 });
        await page.GoToAsync(address);
        return page;

        void Note(bool isWrong, string text)
        {
            if (isWrong)
            {
                complaints.Enqueue(text);
            }
        }
    }

    public async Task DisposeAsync()
    {
        if (_browser is not null)
        {
            await _browser.DisposeAsync();
        }

        _folder.Delete(recursive: true);
    }
}
