namespace PoroHpc.Common;

internal enum ExitCode
{
    Finished = 0,
    Machine = 1,
    Input = 2,
    Numerics = 3,
    Stopped = 75,
}

/// <summary>
/// An expected way for a command to fail, with a message for the user. It is thrown on every rank alike: code that
/// can fail on some ranks only runs inside <see cref="Agreement.Together(Communicator, Action)"/>.
/// </summary>
internal class Failure(ExitCode code, string message) : PoroHpcException(message, (int)code)
{
    public ExitCode Code => (ExitCode)ExitCode;

    public static Failure Of(ExitCode code, string message) =>
        code switch
        {
            Common.ExitCode.Input => new InputFailure(message),
            Common.ExitCode.Numerics => new NumericalFailure(message),
            _ => new Failure(code, message),
        };
}

internal sealed class InputFailure(string message) : Failure(Common.ExitCode.Input, message);

internal sealed class NumericalFailure(string message, bool unstable = false) : Failure(Common.ExitCode.Numerics, message)
{
    /// <summary>Whether the time stepping blew up, as opposed to an iteration that did not converge.</summary>
    public bool Unstable { get; } = unstable;
}

/// <summary>A failure that only some ranks met, at a point where the others cannot be told. It aborts the job.</summary>
internal sealed class LoneFailure(Failure cause, bool lowestRank) : Exception(cause.Message)
{
    public ExitCode Code => cause.Code;

    public bool LowestRank => lowestRank;

    /// <summary>Whether all ranks turned out to have met it, so that the job can end without being aborted.</summary>
    public bool IsOnAllRanks { get; init; }
}
