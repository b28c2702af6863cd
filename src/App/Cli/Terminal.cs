using System.Diagnostics;
using System.Text;
using System.Text.Unicode;
using PoroHpc.Runs;

namespace PoroHpc.Cli;

/// <summary>What the user sees: lines of plain text, and progress.</summary>
internal sealed class Terminal : IProgressView
{
    private const int BarLength = 30;
    private const int LineLength = 100;

    private readonly byte[] _line = new byte[2 * LineLength];
    private readonly Stopwatch _clock = new();

    // run.sh sets the variable when it starts mpiexec on a terminal.
    private readonly bool _interactive =
        Environment.GetEnvironmentVariable("POROHPC_TERMINAL") == "1"
        || (Launcher.Rank is null && !Console.IsOutputRedirected);
    private double _firstFraction;
    private double _shownFraction;
    private double _shownSeconds;
    private bool _barIsUp;
    private bool _isOneOfSeveral;

    public void Say(string text) => Write(text, error: text.StartsWith("warning: ", StringComparison.Ordinal));

    public void Complain(string text) => Write(text, error: true);

    /// <summary>From now on a log gets only its line a minute.</summary>
    public void Restart()
    {
        _clock.Reset();
        (_shownSeconds, _isOneOfSeveral) = (0, true);
    }

    /// <summary>A bar on a terminal. In a log, a line for every tenth of the run, and at least one a minute.</summary>
    public void Show(int step, double time, double fraction)
    {
        if (!_clock.IsRunning)
        {
            _clock.Start();
            _firstFraction = fraction;
        }
        double seconds = _clock.Elapsed.TotalSeconds;
        if (
            seconds - _shownSeconds < (_interactive ? 0.1 : 60)
            && (_isOneOfSeveral || (int)(10 * fraction + 1e-9) == (int)(10 * _shownFraction + 1e-9))
        )
        {
            return;
        }
        _shownFraction = fraction;
        _shownSeconds = seconds;
        Span<byte> line = _line;
        int length = 0;
        if (_interactive)
        {
            line.Fill((byte)' ');
            line[2..(2 + (int)(BarLength * Math.Min(1, fraction)))].Fill((byte)'#');
            line[0] = (byte)'\r';
            line[1] = (byte)'[';
            line[BarLength + 2] = (byte)']';
            length = BarLength + 4;
        }
        Utf8.TryWrite(line[length..], $"{100 * fraction,3:F0}%  step {step}  t = {time:g4}", out int written);
        length += written;
        // Adaptive steps start so small that they would promise years.
        if (fraction > _firstFraction + 1e-3 && fraction < 1)
        {
            long left = (long)Math.Min(1e9, Math.Ceiling(seconds * (1 - fraction) / (fraction - _firstFraction)));
            Utf8.TryWrite(line[length..], $"  {left / 3600}:{left / 60 % 60:D2}:{left % 60:D2} left", out written);
            length += written;
        }
        line[length] = _interactive ? (byte)' ' : (byte)'\n';
        StandardStreams.Write(line[..(_interactive ? Math.Max(length, 79) : length + 1)], error: false);
        _barIsUp = _interactive;
    }

    private void Write(string text, bool error)
    {
        if (_barIsUp)
        {
            StandardStreams.Write(Encoding.ASCII.GetBytes($"\r{"",79}\r"), error: false);
            _barIsUp = false;
        }
        StandardStreams.Write(
            Encoding.UTF8.GetBytes(string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? ' ' : c)) + "\n"),
            error
        );
    }
}
