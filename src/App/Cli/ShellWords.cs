using System.Text;

namespace PoroHpc.Cli;

/// <summary>Splits a command into words as a POSIX shell does. Nothing is expanded, and nothing is run.</summary>
internal static class ShellWords
{
    /// <param name="option">Its name, for messages.</param>
    public static string[] Split(string command, string option)
    {
        List<string> words = [];
        StringBuilder? word = null;
        char? quote = null;
        for (int at = 0; at < command.Length; at++)
        {
            char c = command[at];
            if (quote is null && c is ' ' or '\t' or '\n')
            {
                words.AddRange(word is null ? [] : [word.ToString()]);
                word = null;
            }
            else if (c == '\\' && at + 1 < command.Length && IsEscaped(command[at + 1], quote))
            {
                // Before a line end, a backslash only continues the line.
                word = command[++at] == '\n' ? word : (word ?? new()).Append(command[at]);
            }
            else if (c == quote || (quote is null && c is '\'' or '"'))
            {
                quote = quote is null ? c : null;
                word ??= new();
            }
            else
            {
                (word ??= new()).Append(c);
            }
        }
        words.AddRange(word is null ? [] : [word.ToString()]);
        return quote is null
            ? [.. words]
            : throw new InputFailure($"{option} is {Words.Quote(command)}; its last {quote} must be closed");
    }

    private static bool IsEscaped(char next, char? quote) =>
        quote is null || (quote == '"' && next is '"' or '\\' or '$' or '`' or '\n');
}
