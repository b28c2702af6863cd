namespace PoroHpc.Cli;

/// <summary>How the user started the program, so that a hint can be typed as it stands.</summary>
internal static class Invocation
{
    private const string CommandLine = "/proc/self/cmdline";

    /// <summary>Such as "porohpc" or "./run.sh".</summary>
    public static string Command => Wrapper is { } wrapper ? Words.ForShell(wrapper) : OwnCommand();

    // run.sh gives its own name here.
    private static string? Wrapper => Environment.GetEnvironmentVariable("POROHPC_COMMAND");

    /// <summary>What starts it on several ranks.</summary>
    public static string OnRanks(int ranks) =>
        Wrapper is null ? $"mpiexec -n {ranks} {Command}" : $"{Command} -n {ranks}";

    // .NET puts the assembly's path in place of the words before the arguments, but the system still has them.
    private static string OwnCommand()
    {
        string[] typed = File.Exists(CommandLine) ? File.ReadAllText(CommandLine).Split('\0')[..^1] : [];
        int count = typed.Length - (Environment.GetCommandLineArgs().Length - 1);
        return count > 0 ? string.Join(' ', typed[..count].Select(Words.ForShell)) : "porohpc";
    }
}
