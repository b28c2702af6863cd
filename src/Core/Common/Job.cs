namespace PoroHpc.Common;

/// <summary>What every part of one run shares: the ranks, the clock, the way to the user, and the native objects.</summary>
/// <param name="phases">The clock of another job, if this one is a part of that.</param>
internal sealed class Job(Communicator world, Action<string> say, Phases? phases = null) : IDisposable
{
    private readonly List<string> _warnings = [];
    private readonly Owner _owner = new();

    public Communicator World => world;

    public Phases Phases { get; } = phases ?? new();

    /// <summary>Complete on the root.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>Prints a line if this is the root.</summary>
    public void Say(string line)
    {
        if (world.IsRoot)
        {
            say(line);
        }
    }

    /// <summary>Prints a warning once, and keeps it for the summary.</summary>
    public void Warn(string warning)
    {
        if (!_warnings.Contains(warning))
        {
            _warnings.Add(warning);
            Say("warning: " + warning);
        }
    }

    /// <summary>Warns unless an earlier warning began alike, as one from before a restart may have.</summary>
    public void WarnOnce(string beginning, string details)
    {
        if (!_warnings.Exists(warning => warning.StartsWith(beginning, StringComparison.Ordinal)))
        {
            Warn(beginning + details);
        }
    }

    /// <summary>Keeps an object until the run ends.</summary>
    public T Own<T>(T item)
        where T : IDisposable => _owner.Own(item);

    /// <summary>Returns an action that disposes all that the job comes to own from now on.</summary>
    public Action MarkOwned()
    {
        int count = _owner.Count;
        return () => _owner.KeepOnly(count);
    }

    public void Dispose() => _owner.Dispose();
}
