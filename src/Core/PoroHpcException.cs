namespace PoroHpc;

/// <summary>A case that is refused, or a run that has failed. All ranks of the communicator get the same one.</summary>
public abstract class PoroHpcException : Exception
{
    private protected PoroHpcException(string message, int exitCode)
        : base(message) => ExitCode = exitCode;

    /// <summary>What the command line would end with: 2 for bad input, 3 for a solve that failed, and 1 for a fault of the machine.</summary>
    public int ExitCode { get; }
}
