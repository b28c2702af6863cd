using System.Globalization;
using Parlot;
using Parlot.Fluent;

namespace PoroHpc.Formulas;

/// <summary>The grammar of formulas. Errors are <see cref="FormatException"/>s that say what is wrong, and where.</summary>
internal static class FormulaParser
{
    public const int MaxLength = 20_000;
    public const int MaxNesting = 100;
    public const int MaxDepth = 2_000;
    public const int MaxSize = 200_000;

    private static readonly string[] s_reserved =
    [
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "atan2",
        "sinh",
        "cosh",
        "tanh",
        "exp",
        "log",
        "log10",
        "sqrt",
        "abs",
        "min",
        "max",
        "if",
    ];

    // Cases may use these as names of definitions too. Brackets tell the function from the name.
    private static readonly string[] s_functions = [.. s_reserved, "erf", "erfc", "floor", "mod"];

    private static readonly Parser<Expr> s_grammar = BuildGrammar();

    public static bool IsFunction(string name) => s_functions.Contains(name);

    /// <summary>Whether no definition may have this name.</summary>
    public static bool IsReserved(string name) => s_reserved.Contains(name);

    /// <param name="resolve">Gives the meaning of a name that is not followed by arguments.</param>
    public static Expr Parse(string text, Func<string, Expr> resolve)
    {
        if (text.Length > MaxLength)
        {
            throw new FormatException($"it has {text.Length} characters, and the limit is {MaxLength}");
        }
        int nesting = 0;
        foreach (char c in text)
        {
            if (
                (
                    nesting +=
                        c == '(' ? 1
                        : c == ')' ? -1
                        : 0
                ) > MaxNesting
            )
            {
                throw new FormatException($"its brackets nest deeper than the limit of {MaxNesting}");
            }
        }
        // Word processors and spreadsheets bring these along.
        var context = new Context(
            text.Replace('\u2212', '-').Replace('\u00A0', ' ').Replace("**", "^ ").TrimEnd(),
            resolve
        );
        try
        {
            var result = default(ParseResult<Expr>);
            if (s_grammar.Parse(context, ref result) && context.Scanner.Cursor.Eof)
            {
                return result.Value;
            }
            context.SkipWhiteSpace();
            throw new ParseException(
                context.Scanner.Cursor.Current == ','
                    ? "unexpected comma (decimals take a point)"
                    : "expected an operator",
                context.Scanner.Cursor.Position
            );
        }
        catch (ParseException error)
        {
            throw new FormatException($"{error.Message} at character {error.Position.Offset + 1}");
        }
    }

    private static Parser<Expr> BuildGrammar()
    {
        Deferred<Expr> formula = Deferred<Expr>();
        Parser<string> close = Terms.Text(")").ElseError("expected a closing bracket");
        Parser<string> Symbol(params string[] symbols) =>
            OneOf(Array.ConvertAll(symbols, symbol => Terms.Text(symbol)));

        Parser<Expr> call = new Word(name: true)
            .And(ZeroOrOne(Terms.Text("(").SkipAnd(Separated(Terms.Text(","), formula)).AndSkip(close)))
            .Then(
                (context, parts) =>
                    parts.Item2 is null ? ((Context)context).Resolve(parts.Item1) : Call(parts.Item1, [.. parts.Item2])
            );
        Parser<Expr> atom = OneOf(
                new Word(name: false).Then(Number),
                call,
                Terms.Text("(").SkipAnd(formula).AndSkip(close)
            )
            .ElseError("expected a number, a name or an opening bracket");

        // Signs and powers are read as lists, not by recursion, so that only brackets use the stack.
        Parser<Expr> power = Separated(Terms.Text("^"), ZeroOrMany(Symbol("-", "+")).And(atom)).Then(Tower);
        Parser<Expr> Chain(Parser<Expr> operand, params string[] symbols) =>
            operand.And(ZeroOrMany(Symbol(symbols).And(operand))).Then(parts => Fold(parts.Item1, parts.Item2));

        Parser<Expr> sum = Chain(Chain(power, "*", "/"), "+", "-");
        formula.Parser = sum.And(ZeroOrMany(Symbol("<=", ">=", "==", "!=", "<", ">").And(sum)))
            .Then(parts =>
                parts.Item2.Count <= 1
                    ? Fold(parts.Item1, parts.Item2)
                    : throw new FormatException("comparisons do not chain; write (a < x)*(x < b)")
            );
        return formula;
    }

    private static Expr Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : throw new FormatException($"{Words.Quote(text)} is not a finite number");

    // a^b^c is a^(b^c), and a sign applies to all that follows it.
    private static Expr Tower(IReadOnlyList<(IReadOnlyList<string> Signs, Expr Value)> levels)
    {
        Expr? result = null;
        for (int i = levels.Count - 1; i >= 0; i--)
        {
            result = result is null ? levels[i].Value : Expr.Pow(levels[i].Value, result);
            result = Bounded(levels[i].Signs.Count(sign => sign == "-") % 2 == 0 ? result : -result);
        }
        return result!;
    }

    private static Expr Fold(Expr a, IReadOnlyList<(string Symbol, Expr Operand)> rest)
    {
        foreach ((string symbol, Expr b) in rest)
        {
            a = Bounded(
                symbol switch
                {
                    "+" => Expr.Of(Operation.Add, a, b),
                    "-" => Expr.Of(Operation.Subtract, a, b),
                    "*" => Expr.Of(Operation.Multiply, a, b),
                    "/" => Expr.Of(Operation.Divide, a, b),
                    "<" => Expr.Less(a, b),
                    ">" => Expr.Less(b, a),
                    "<=" => Expr.Of(Operation.LessOrEqual, a, b),
                    ">=" => Expr.Of(Operation.LessOrEqual, b, a),
                    "==" => Expr.Of(Operation.Equal, a, b),
                    _ => 1 - Expr.Of(Operation.Equal, a, b),
                }
            );
        }
        return a;
    }

    private static Expr Call(string name, Expr[] arguments)
    {
        if (!IsFunction(name))
        {
            throw new FormatException($"{Words.Quote(name)} is not a function; {Words.Suggest(name, s_functions)}");
        }
        if (name == "mod")
        {
            return arguments is [Expr value, Expr period]
                ? Modulo(value, period)
                : throw new FormatException($"mod takes 2 arguments, not {arguments.Length}");
        }
        Operation operation = Enum.Parse<Operation>(name, ignoreCase: true);
        if (operation is Operation.Min or Operation.Max && arguments.Length >= 2)
        {
            return arguments.Aggregate((a, b) => Bounded(Expr.Of(operation, a, b)));
        }
        int wanted =
            operation == Operation.If ? 3
            : operation < Operation.If ? 2
            : 1;
        return arguments.Length == wanted
            ? Expr.Of(operation, arguments)
            : throw new FormatException(
                $"{name} takes {wanted} argument{(wanted > 1 ? "s" : "")}, not {arguments.Length}"
            );
    }

    // a − b floor(a/b), which has the sign of b.
    private static Expr Modulo(Expr a, Expr b)
    {
        Expr periods = Expr.Of(Operation.Floor, Expr.Of(Operation.Divide, a, b));
        return Bounded(Expr.Of(Operation.Subtract, a, Expr.Of(Operation.Multiply, b, periods)));
    }

    private static Expr Bounded(Expr value) =>
        value.Depth > MaxDepth ? throw new FormatException($"it chains more than the limit of {MaxDepth} operations")
        : value.Size > MaxSize
            ? throw new FormatException($"with its definitions written out it passes the limit of {MaxSize} operations")
        : value;

    private sealed class Context(string text, Func<string, Expr> resolve) : ParseContext(new Scanner(text))
    {
        public Func<string, Expr> Resolve => resolve;
    }

    /// <summary>A name, which may have letters of any script, or an unsigned number.</summary>
    private sealed class Word(bool name) : Parser<string>
    {
        public override bool Parse(ParseContext context, ref ParseResult<string> result)
        {
            context.SkipWhiteSpace();
            Cursor cursor = context.Scanner.Cursor;
            ReadOnlySpan<char> rest = cursor.Span;
            int length = 0;
            while (length < rest.Length && (name ? InName(rest[length], length) : InNumber(rest, length)))
            {
                length++;
            }
            result.Set(cursor.Offset, cursor.Offset + length, rest[..length].ToString());
            cursor.Advance(length);
            return length > 0;
        }

        private static bool InName(char c, int at) => char.IsLetter(c) || c == '_' || (at > 0 && char.IsAsciiDigit(c));

        private static bool InNumber(ReadOnlySpan<char> text, int at) =>
            char.IsAsciiDigit(text[at])
            || text[at] == '.'
            || (at > 0 && (text[at] is 'e' or 'E' || (text[at] is '+' or '-' && text[at - 1] is 'e' or 'E')));
    }
}
