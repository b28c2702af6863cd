using static PoroHpc.Interop.Native;

namespace PoroHpc.Interop;

/// <summary>PETSc's options database. Names carry no leading dash.</summary>
public static unsafe class Options
{
    public static void Set(string name, string value)
    {
        Check(poro_option_set("-" + name, value.Length == 0 ? null : value));
        if (name == "log_view")
        {
            Check(poro_log_begin());
        }
    }

    public static void Clear(string name) => Check(poro_option_clear("-" + name));

    /// <summary>Whether PETSc has read the option.</summary>
    public static bool WasUsed(string name)
    {
        int used;
        Check(poro_option_used(name, &used));
        return used != 0;
    }

    /// <summary>Every option in the database. Listing them does not count as reading them.</summary>
    public static Dictionary<string, string> All()
    {
        byte* text;
        Check(poro_options_all(&text));
        string[] words = Text(text).Split(' ', StringSplitOptions.RemoveEmptyEntries);
        Check(poro_free(text));
        return Parse(words);
    }

    /// <summary>Pairs words as PETSc does: a name begins with a dash and a letter, and what follows is its value.</summary>
    public static Dictionary<string, string> Parse(IEnumerable<string> words)
    {
        var options = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        string? name = null;
        foreach (string word in words)
        {
            if (IsName(word))
            {
                options[name = word[1..]] = "";
            }
            else if (name is not null)
            {
                options[name] = (options[name] + " " + word).TrimStart();
            }
        }
        return options;
    }

    public static bool IsName(string word) => word.Length > 1 && word[0] == '-' && char.IsAsciiLetter(word[1]);
}
