using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace PoroHpc.Formulas;

/// <summary>The names that formulas may use. Definitions refer to each other in any order, and are parsed once.</summary>
internal sealed partial class Definitions
{
    public const int MaxCount = 2_000;
    public const int MaxChain = 100;

    private const string UnitAdvice =
        "numbers take no units. Convert all to one consistent set, such as SI, where 5 MPa is 5e6";

    private readonly Dictionary<string, Expr> _known = new()
    {
        ["x"] = Expr.X,
        ["y"] = Expr.Y,
        ["z"] = Expr.Z,
        ["t"] = Expr.Time,
        ["pi"] = Math.PI,
    };

    private readonly Dictionary<string, Func<Expr>> _pending = [];
    private readonly List<string> _chain = [];

    /// <summary>Whether z is 0 in what is parsed from now on, as it is in 2D.</summary>
    public bool Flatten { get; set; }

    public void Add(string name, string text, string key) => _pending.Add(Checked(name, key), () => Parse(text, key));

    /// <param name="read">Called once all definitions are known, since a table's entries may use them.</param>
    public void Add(string name, Func<Expr> read, string key) => _pending.Add(Checked(name, key), read);

    /// <summary>Parses the definitions that nothing has used yet, so that their errors show too.</summary>
    public void ParseAll()
    {
        foreach (string name in _pending.Keys)
        {
            Resolve(name);
        }
    }

    public Expr Parse(string text, string key)
    {
        try
        {
            Expr value = FormulaParser.Parse(text, Resolve);
            return Flatten ? value.Replace((Expr.Z, 0)) : value;
        }
        catch (FormatException error)
        {
            throw new InputFailure($"{key} is {Words.Quote(text)}: {(HasUnit(text) ? UnitAdvice : error.Message)}");
        }
    }

    // A number, and then a unit that the case has not defined as a name.
    private bool HasUnit(string text) =>
        Quantity().Match(text) is { Success: true } match && !_pending.ContainsKey(match.Groups["unit"].Value);

    [GeneratedRegex(
        @"(?<![\w.])[0-9.]+([eE][+-]?[0-9]+)?\s*\*?\s*(?<unit>[kMG]?Pa|k?bar|[kM]?psi|atm|[kM]?N|[ckmµ]?m[23²³]?|ft|s|sec|min|h|hours?|d|days?|yr|years?|k?g|m?D|darcy|cP|[lL]|%)(?![\w(])"
    )]
    private static partial Regex Quantity();

    private Expr Resolve(string name)
    {
        if (_known.TryGetValue(name, out Expr? known))
        {
            return known;
        }
        if (!_pending.TryGetValue(name, out Func<Expr>? define))
        {
            return name switch
            {
                "strain" => Expr.Strain,
                "p" => Expr.Pressure,
                "meanStress" => Expr.MeanStress,
                "temperature" => Expr.Temperature,
                _ when Array.Find(Expr.Strains, leaf => name == $"s{leaf.Operation.ToString()[1..]}")
                        is { } component => component,
                _ when FormulaParser.IsFunction(name) => throw new FormatException(
                    $"{name} needs its arguments in brackets"
                ),
                _ => throw new FormatException(
                    $"{Words.Quote(name)} is not defined; {Words.Suggest(name, _pending.Keys.Union(_known.Keys))}"
                ),
            };
        }
        if (_chain.Contains(name))
        {
            throw new FormatException(
                $"definitions form a cycle: {string.Join(" -> ", _chain.SkipWhile(link => link != name).Append(name))}"
            );
        }
        if (_chain.Count == MaxChain || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw new FormatException($"definitions refer to each other deeper than the limit of {MaxChain}");
        }
        _chain.Add(name);
        Expr value = _known[name] = define();
        _chain.Remove(name);
        return value;
    }

    private string Checked(string name, string key)
    {
        string? problem =
            name.Length == 0
            || char.IsDigit(name[0])
            || !name.All(c => char.IsLetter(c) || char.IsAsciiDigit(c) || c == '_')
                ? "is not a name; use letters, digits and _, and start with a letter"
            : _known.ContainsKey(name) || FormulaParser.IsReserved(name) || name == "strain"
                ? "already has a meaning in formulas; choose another name"
            : _pending.Count >= MaxCount ? $"is past the limit of {MaxCount} definitions"
            : null;
        return problem is null ? name : throw new InputFailure($"{key} {problem}");
    }
}
