using System.Diagnostics;
using System.Net.WebSockets;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace PoroHpc.Tests.Support;

/// <summary>A page in a headless Chromium of its own, with a real mouse, finger and keyboard, through the DevTools protocol.</summary>
internal sealed class Browser : IDisposable
{
    private readonly Process _chromium;
    private readonly ClientWebSocket _socket = new();

    // The limit only keeps a hang from stalling the suite.
    private readonly CancellationTokenSource _limit = new(TimeSpan.FromSeconds(400));
    private int _lastId;
    private bool _isLoaded;

    /// <param name="folder">For the browser's profile.</param>
    public Browser(string folder)
    {
        Require("chromium");
        string[] command =
        [
            "chromium",
            "--headless",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : (string[])[],
            $"--user-data-dir={Path.Combine(folder, "profile")}",
            "--disable-gpu",
            "--disable-features=BackForwardCache",
            "--disable-background-networking",
            "--disable-component-update",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--remote-debugging-port=0",
            "about:blank",
        ];
        _chromium = Process.Start(Command(folder, command))!;
        _socket.Options.Proxy = null;
        _socket.ConnectAsync(ListeningAddress(), _limit.Token).GetAwaiter().GetResult();
        JsonNode target = Send("Target.createTarget", new { url = "about:blank" })["targetId"]!;
        Session = (string)Send("Target.attachToTarget", new { targetId = target, flatten = true })["sessionId"]!;
        foreach (string domain in (string[])["Page", "Runtime", "Log", "Network"])
        {
            Send(domain + ".enable", new { });
        }
    }

    /// <summary>Uncaught errors, lines on the console, and requests for anything but the page.</summary>
    public List<string> Complaints { get; } = [];

    private string? Session { get; }

    public void Open(string path, int width = 1200, bool hasScripts = true)
    {
        Send(
            "Emulation.setDeviceMetricsOverride",
            new
            {
                width,
                height = 1500,
                deviceScaleFactor = 1,
                mobile = false,
            }
        );
        Send("Emulation.setScriptExecutionDisabled", new { value = !hasScripts });
        Load("Page.navigate", new { url = new Uri(path).AbsoluteUri });
    }

    /// <summary>Leaves the page, and returns to it with the browser's Back.</summary>
    public void LeaveAndGoBack()
    {
        Load("Page.navigate", new { url = "about:blank" });
        JsonArray entries = Send("Page.getNavigationHistory", new { })["entries"]!.AsArray();
        Load("Page.navigateToHistoryEntry", new { entryId = entries[^2]!["id"] });
        AwaitDrawing();
    }

    public T Evaluate<T>(string expression)
    {
        JsonNode answer = Send(
            "Runtime.evaluate",
            new
            {
                expression,
                returnByValue = true,
                awaitPromise = true,
            }
        );
        Assert.That(answer["exceptionDetails"]?.ToJsonString(), Is.Null, expression);
        return answer["result"]!["value"].Deserialize<T>()!;
    }

    public string Text(string selector) => Evaluate<string>($"document.querySelector('{selector}').innerText");

    public void MoveTo(double x, double y) => Mouse("mouseMoved", x, y, []);

    public void Drag(double x, double y, double dx, double dy)
    {
        Mouse("mousePressed", x, y, new() { ["button"] = "left", ["clickCount"] = 1 });
        Mouse("mouseMoved", x + dx, y + dy, new() { ["button"] = "left" });
        Mouse("mouseReleased", x + dx, y + dy, new() { ["button"] = "left", ["clickCount"] = 1 });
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

    public void Tap(double x, double y)
    {
        Send("Input.dispatchTouchEvent", new { type = "touchStart", touchPoints = new[] { new { x, y } } });
        Send("Input.dispatchTouchEvent", new { type = "touchEnd", touchPoints = Array.Empty<object>() });
        AwaitDrawing();
    }

    public void Press(string key, int times = 1, bool withShift = false)
    {
        for (int k = 0; k < times; k++)
        {
            int modifiers = withShift ? 8 : 0;
            Send("Input.dispatchKeyEvent", new { type = "rawKeyDown", key, modifiers });
            Send("Input.dispatchKeyEvent", new { type = "keyUp", key, modifiers });
        }
        AwaitDrawing();
    }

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
        Send("Input.insertText", new { text });
        AwaitDrawing();
    }

    public void ScrollUpWithCtrl(double x, double y) =>
        Mouse(
            "mouseWheel",
            x,
            y,
            new()
            {
                ["deltaX"] = 0,
                ["deltaY"] = -100,
                ["modifiers"] = 2,
            }
        );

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
        _chromium.Kill(entireProcessTree: true);
        _chromium.WaitForExit();
        _chromium.Dispose();
        _socket.Dispose();
        _limit.Dispose();
    }

    private Uri ListeningAddress()
    {
        const string Start = "DevTools listening on ";
        while (_chromium.StandardError.ReadLine() is { } line)
        {
            if (line.StartsWith(Start, StringComparison.Ordinal))
            {
                _ = _chromium.StandardError.ReadToEndAsync();
                return new Uri(line[Start.Length..]);
            }
        }
        throw new InvalidOperationException("chromium did not start");
    }

    private void Load(string method, object parameters)
    {
        _isLoaded = false;
        Send(method, parameters);
        while (!_isLoaded)
        {
            Receive();
        }
    }

    private void Mouse(string type, double x, double y, JsonObject parameters)
    {
        parameters["type"] = type;
        parameters["x"] = x;
        parameters["y"] = y;
        Send("Input.dispatchMouseEvent", parameters);
        AwaitDrawing();
    }

    private void AwaitDrawing() => Evaluate<bool>("new Promise(done => requestAnimationFrame(() => done(true)))");

    private JsonNode Send(string method, object parameters)
    {
        var message = new JsonObject
        {
            ["id"] = ++_lastId,
            ["method"] = method,
            ["params"] = JsonSerializer.SerializeToNode(parameters),
        };
        if (Session is not null)
        {
            message["sessionId"] = Session;
        }
        byte[] bytes = JsonSerializer.SerializeToUtf8Bytes(message);
        _socket.SendAsync(bytes, WebSocketMessageType.Text, true, _limit.Token).GetAwaiter().GetResult();
        JsonNode answer;
        do
        {
            answer = Receive();
        } while ((int?)answer["id"] != _lastId);
        return answer["result"] ?? throw new InvalidOperationException(answer.ToJsonString());
    }

    private JsonNode Receive()
    {
        using var bytes = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        WebSocketReceiveResult part;
        do
        {
            part = _socket.ReceiveAsync(buffer, _limit.Token).GetAwaiter().GetResult();
            bytes.Write(buffer, 0, part.Count);
        } while (!part.EndOfMessage);
        JsonNode message = JsonNode.Parse(bytes.ToArray())!;
        switch ((string?)message["method"])
        {
            case "Page.loadEventFired":
                _isLoaded = true;
                break;
            case "Runtime.exceptionThrown" or "Runtime.consoleAPICalled" or "Log.entryAdded":
            case "Network.requestWillBeSent" when IsFetch(message["params"]!):
                Complaints.Add(message.ToJsonString());
                break;
        }
        return message;
    }

    private static bool IsFetch(JsonNode request) =>
        (string)request["request"]!["url"]! is var url
        && url != (string?)request["documentURL"]
        && !url.StartsWith("data:", StringComparison.Ordinal);
}
