using System.Text.RegularExpressions;
using CommandLine;

namespace PoroHpc.Cli;

/// <summary>Asks for text to be printed.</summary>
internal sealed record Help(string Text);

internal sealed record VersionRequest;

/// <summary>The command line: PoroHpc's words have two dashes or none, and PETSc's options have one.</summary>
internal sealed partial class Arguments
{
    private const string PetscHelp = "-help";

    private static readonly Type[] s_verbs =
    [
        typeof(RunVerb),
        typeof(CheckVerb),
        typeof(NewVerb),
        typeof(ConvertVerb),
        typeof(ConvergenceVerb),
        typeof(SweepVerb),
        typeof(ScalingVerb),
        typeof(SolversVerb),
        typeof(ReproduceVerb),
        typeof(SchemaVerb),
    ];

    private static readonly string[] s_flags = ["--resume", "--quick", "--weak", "--reference", "--help", "--version"];

    private readonly List<string> _positional = [];
    private readonly List<string> _named = [];

    public Arguments(string[] words)
    {
        for (int at = 0; at < words.Length; at++)
        {
            Petsc.AddRange(words[at] == PetscHelp ? [PetscHelp] : []);
            string word = words[at] is "-h" or PetscHelp ? "--help" : words[at];
            bool Follows() => at + 1 < words.Length && !words[at + 1].StartsWith("--", StringComparison.Ordinal);
            if (Options.IsName(word))
            {
                // After an option without a value, a case file is still the case.
                bool hasValue =
                    Follows()
                    && !Options.IsName(words[at + 1])
                    && !(
                        words[at + 1].EndsWith(".json", StringComparison.OrdinalIgnoreCase)
                        && !_positional.Exists(given => given.Contains('.'))
                    );
                Petsc.AddRange(hasValue ? [word, words[++at]] : [word]);
            }
            else if (word.StartsWith("--", StringComparison.Ordinal))
            {
                _named.AddRange(word.Split('=', 2));
                for (
                    bool wanted = !s_flags.Contains(word) && !word.Contains('=');
                    wanted && Follows();
                    wanted = word == "--collect"
                )
                {
                    _named.Add(words[++at]);
                }
            }
            else
            {
                _positional.Add(word);
            }
        }
        if (_positional is ["help", ..])
        {
            _positional.RemoveAt(0);
            _named.Add("--help");
        }
        if (_positional is ["study", string kind, ..])
        {
            _positional.RemoveAt(0);
            _positional[0] = "study " + kind;
        }
    }

    public List<string> Petsc { get; } = [];

    /// <summary>Whether the command solves or asks PETSc anything. The others must not start MPI: one of them launches MPI jobs.</summary>
    public bool NeedsPetsc =>
        _named.Contains("--help")
            ? Petsc.Contains(PetscHelp)
            : _named.Contains("--version")
                || _positional is ["run" or "check" or "reproduce" or "study convergence" or "study sweep", ..];

    private static IEnumerable<string> VerbNames =>
        s_verbs.SelectMany(type => type.GetCustomAttributes(false)).OfType<VerbAttribute>().Select(verb => verb.Name);

    /// <summary>Seconds, from "1h30m", "90s", "2d", "1:30:00" or a bare number of seconds.</summary>
    public static double Duration(string text, string option = "--wall-limit")
    {
        Match match = DurationPattern().Match(text.Trim());
        double Part(string name) => match.Groups[name].Success ? double.Parse(match.Groups[name].Value) : 0;
        return match.Success && match.Length > 0
            ? ((Part("d") * 24 + Part("h")) * 60 + Part("m")) * 60 + Part("s")
            : throw new InputFailure(
                $"{option} is {Words.Quote(text)}; it must be a time such as 1h30m, 90s or 1:30:00"
            );
    }

    /// <summary>A verb with its options, a <see cref="Help"/> or a <see cref="VersionRequest"/>.</summary>
    public object Parse()
    {
        if (_named.Contains("--version"))
        {
            return new VersionRequest();
        }
        bool wantsHelp = _named.Contains("--help") || (_named.Count == 0 && _positional is [] or ["study"]);
        using var parser = new Parser(settings =>
        {
            (
                settings.AllowMultiInstance,
                settings.CaseInsensitiveEnumValues,
                settings.GetoptMode,
                settings.AutoVersion
            ) = (true, true, true, false);
            settings.MaximumDisplayWidth = HelpPages.Width;
        });
        ParserResult<object> result = parser.ParseArguments(
            wantsHelp ? ["help", .. _positional.Take(1)] : [.. _positional, .. _named],
            s_verbs
        );
        if (wantsHelp)
        {
            string? verb = _positional.FirstOrDefault();
            return new Help(
                VerbNames.Contains(verb) ? HelpPages.Of(result, verb)
                : IsStudy(verb) ? HelpPages.OfStudies
                : HelpPages.Of(result, null)
            );
        }
        return result is not Parsed<object> parsed
                ? throw new InputFailure(Describe(result.Errors.First(), result.TypeInfo.Current))
            : _positional.ElementAtOrDefault(parsed.Value switch { ConvertVerb => 3, CaseVerb or NewVerb => 2, _ => 1 }) is { } extra
                ? throw new InputFailure(
                    $"unexpected argument {Words.Quote(extra)}; see {Invocation.Command} {_positional[0]} --help"
                )
            : _named is [.., string last] && last.StartsWith("--", StringComparison.Ordinal) && !s_flags.Contains(last)
                ? throw new InputFailure($"{last} needs a value")
            : parsed.Value;
    }

    private static bool IsStudy(string? verb) => verb?.Split(' ')[0] == "study";

    private static string Describe(Error error, Type verb) =>
        error switch
        {
            UnknownOptionError unknown => $"{Words.Quote("--" + unknown.Token)} is not an option of this command; "
                + Words.Suggest(
                    "--" + unknown.Token,
                    verb.GetProperties()
                        .SelectMany(property => property.GetCustomAttributes(false))
                        .OfType<OptionAttribute>()
                        .Select(option => "--" + option.LongName)
                        .Append("--help")
                ),
            TokenError bad when IsStudy(bad.Token) => $"{Words.Quote(bad.Token)} is not a command; a study is "
                + $"convergence, sweep, scaling or solvers. See {Invocation.Command} study --help",
            TokenError bad => $"{Words.Quote(bad.Token)} is not a command; {Words.Suggest(bad.Token, VerbNames)}",
            MissingRequiredOptionError missing => $"--{missing.NameInfo.LongName} is required",
            NamedError named => $"--{named.NameInfo.LongName} has no value, or one that it cannot take; see --help",
            _ => $"a command is needed; see {Invocation.Command} --help",
        };

    [GeneratedRegex(
        @"^(?:(?:(?<d>[0-9]+)-)?(?<h>[0-9]+):(?<m>[0-9]{2}):(?<s>[0-9]{2})|(?:(?<d>[0-9]+(\.[0-9]+)?)d)?(?:(?<h>[0-9]+(\.[0-9]+)?)h)?(?:(?<m>[0-9]+(\.[0-9]+)?)m)?(?:(?<s>[0-9]+(\.[0-9]+)?)s?)?)$"
    )]
    private static partial Regex DurationPattern();
}
