using System.Collections.Concurrent;
using PuppeteerSharp;

namespace PoroHpc.Tests.Support;

/// <summary>A page in a headless Chromium of its own, with a real mouse, finger and keyboard.</summary>
internal sealed class Browser : IDisposable
{
    // It only keeps a hang from stalling the suite.
    private const int LimitInMilliseconds = 400_000;

    private readonly IBrowser _chromium;
    private readonly IPage _page;

    /// <param name="folder">For the browser's profile.</param>
    public Browser(string folder)
    {
        Require("chromium");
        var options = new LaunchOptions
        {
            ExecutablePath = OnPath("chromium"),
            UserDataDir = Path.Combine(folder, "profile"),
            Timeout = LimitInMilliseconds,
            Args =
            [
                .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : (string[])[],
                "--disable-gpu",
                "--disable-features=BackForwardCache",
                "--disable-component-update",
                "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"",
            ],
        };
        _chromium = Puppeteer.LaunchAsync(options).Result;
        _page = _chromium.NewPageAsync().Result;
        _page.DefaultTimeout = LimitInMilliseconds;
        _page.PageError += (_, error) => Complaints.Enqueue(error.Message);
        _page.Console += (_, line) => Complaints.Enqueue(line.Message.Text);
        _page.Request += (_, sent) =>
        {
            if (!sent.Request.IsNavigationRequest && !sent.Request.Url.StartsWith("data:", StringComparison.Ordinal))
            {
                Complaints.Enqueue(sent.Request.Url);
            }
        };
    }

    /// <summary>Uncaught errors, lines on the console, and requests for anything but the page.</summary>
    public ConcurrentQueue<string> Complaints { get; } = [];

    public void Open(string path, int width = 1200, bool hasScripts = true)
    {
        _page.SetViewportAsync(new ViewPortOptions { Width = width, Height = 1500 }).Wait();
        _page.SetJavaScriptEnabledAsync(hasScripts).Wait();
        _page.GoToAsync(new Uri(path).AbsoluteUri).Wait();
    }

    /// <summary>Leaves the page, and returns to it with the browser's Back.</summary>
    public void LeaveAndGoBack()
    {
        _page.GoToAsync("about:blank").Wait();
        Draw(_page.GoBackAsync());
    }

    public T Evaluate<T>(string expression) => _page.EvaluateExpressionAsync<T>(expression).Result;

    public string Text(string selector) => Evaluate<string>($"document.querySelector('{selector}').innerText");

    public void MoveTo(double x, double y) => Draw(_page.Mouse.MoveAsync((decimal)x, (decimal)y));

    public void Drag(double x, double y, double dx, double dy)
    {
        MoveTo(x, y);
        Draw(_page.Mouse.DownAsync());
        MoveTo(x + dx, y + dy);
        Draw(_page.Mouse.UpAsync());
    }

    /// <summary>The middle of an element in the window.</summary>
    public (double X, double Y) MiddleOf(string selector)
    {
        double[] middle = Evaluate<double[]>(
            $"(box => [box.x + box.width / 2, box.y + box.height / 2])(document.querySelector('{selector}').getBoundingClientRect())"
        );
        return (middle[0], middle[1]);
    }

    public void Click(string selector)
    {
        (double x, double y) = MiddleOf(selector);
        Drag(x, y, 0, 0);
    }

    public void Tap(double x, double y) => Draw(_page.Touchscreen.TapAsync((decimal)x, (decimal)y));

    public void Press(string key, int times = 1, bool withShift = false) =>
        Holding(withShift ? "Shift" : null, () => Array.ForEach([.. Enumerable.Repeat(key, times)], key => _page.Keyboard.PressAsync(key).Wait()));

    /// <summary>Presses Tab until an element has the focus.</summary>
    public void TabTo(string selector)
    {
        for (int k = 0; !Evaluate<bool>($"document.activeElement.matches('{selector}')"); k++)
        {
            Assert.That(k, Is.LessThan(40), $"Tab does not reach {selector}");
            Press("Tab");
        }
    }

    /// <summary>Types over the content of a text box.</summary>
    public void Type(string selector, string text)
    {
        Evaluate<bool>($"(e => (e.focus(), e.select(), true))(document.querySelector('{selector}'))");
        Draw(_page.Keyboard.SendCharacterAsync(text));
    }

    public void ScrollUpWithCtrl(double x, double y)
    {
        MoveTo(x, y);
        Holding("Control", () => _page.Mouse.WheelAsync(0, -100).Wait());
    }

    /// <summary>Moves a slider or a list to its entry of this index, with the keys Home and Right or Down.</summary>
    public void Choose(string selector, int index)
    {
        bool isList = Evaluate<bool>($"(e => (e.focus(), 'options' in e))(document.querySelector('{selector}'))");
        Press("Home");
        Press(isList ? "ArrowDown" : "ArrowRight", index);
    }

    /// <summary>Chooses a list's entry by its text.</summary>
    public void Choose(string selector, string entry)
    {
        string[] entries = Evaluate<string[]>($"[...document.querySelector('{selector}').options].map(o => o.text)");
        Assert.That(entries, Does.Contain(entry));
        Choose(selector, Array.IndexOf(entries, entry));
    }

    public void Dispose()
    {
        _chromium.CloseAsync().Wait();
        _chromium.Dispose();
    }

    private void Holding(string? key, Action input)
    {
        (key is null ? Task.CompletedTask : _page.Keyboard.DownAsync(key)).Wait();
        input();
        Draw(key is null ? Task.CompletedTask : _page.Keyboard.UpAsync(key));
    }

    // Waits for some input, and then until the page has drawn its effect.
    private void Draw(Task input)
    {
        input.Wait();
        Evaluate<bool>("new Promise(done => requestAnimationFrame(() => done(true)))");
    }
}
