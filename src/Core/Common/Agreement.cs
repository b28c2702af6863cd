namespace PoroHpc.Common;

/// <summary>Turns a failure on some ranks into the same failure on all, so that none is left waiting.</summary>
internal static class Agreement
{
    /// <summary>Runs work that does not communicate. Collective.</summary>
    public static void Together(this Communicator world, Action work) => world.Together(work, static work => work());

    public static T Together<T>(this Communicator world, Func<T> work)
    {
        T result = default!;
        world.Together(() =>
        {
            result = work();
        });
        return result;
    }

    /// <summary>The form that allocates nothing, given a static lambda.</summary>
    public static void Together<TState>(this Communicator world, TState state, Action<TState> work)
    {
        Failure? failure = null;
        try
        {
            work(state);
        }
        catch (Failure error)
        {
            failure = error;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            failure = new Failure(ExitCode.Machine, $"cannot write results: {error.Message}");
        }
        int first = (int)world.Reduce(failure is null ? world.Size : (long)world.Rank, Reduction.Min);
        if (first < world.Size)
        {
            ExitCode code = world.Broadcast<ExitCode>([failure?.Code ?? default], first)[0];
            throw Failure.Of(code, world.Broadcast(failure?.Message ?? "", first));
        }
    }

    /// <summary>Runs work on the root alone. Collective.</summary>
    public static void OnRoot(this Communicator world, Action work) => world.Together(world.IsRoot ? work : () => { });

    /// <summary>Computes text on the root and returns it everywhere. Collective.</summary>
    public static string FromRoot(this Communicator world, Func<string> work) =>
        world.Broadcast(world.Together(() => world.IsRoot ? work() : ""));

    /// <summary>The distinct items of all ranks, on every rank. Collective; for short lists.</summary>
    public static T[] Union<T>(this Communicator world, IReadOnlyCollection<T> items)
        where T : unmanaged
    {
        T[] onRoot = new Route(world, new int[items.Count]).Send<T>([.. items]);
        return world.Broadcast(onRoot.Distinct().ToArray());
    }

    /// <summary>The same for texts without the character 0, in their ordinal order. Collective.</summary>
    public static string[] SortedUnion(this Communicator world, IEnumerable<string> texts)
    {
        static char[] Join(IEnumerable<string> texts) => [.. texts.Distinct().Order(StringComparer.Ordinal).SelectMany(text => text + '\0')];
        static string[] Split(char[] letters) => new string(letters).Split('\0')[..^1];
        char[] mine = Join(texts);
        return Split(world.Broadcast(Join(Split(new Route(world, new int[mine.Length]).Send<char>(mine)))));
    }

    /// <summary>The exception to throw for an error from inside a collective call, which not all ranks may have met.</summary>
    public static Exception Spread(this Communicator world, Failure failure)
    {
        (bool all, bool lowest) = world.MeetFailedRanks();
        return all ? failure : new LoneFailure(failure, lowest);
    }
}
