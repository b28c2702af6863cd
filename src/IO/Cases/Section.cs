using System.Globalization;
using System.Text;
using Microsoft.Extensions.Configuration;
using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Cases;

/// <summary>A place in the case, read as the type that is wanted there. Every refusal names the file, the key and the value.</summary>
/// <param name="key">Such as "dam.json: materials[1].poissonRatio".</param>
/// <param name="times">Those that have been read from any section, by their first 13 digits.</param>
internal sealed class Section(
    IConfigurationSection section,
    string key,
    Key? shape,
    Definitions definitions,
    Dictionary<double, double> times
)
{
    public string Key => key;

    public bool Exists => section.Value is not null;

    public bool IsList => section.Value?.StartsWith(CaseConfiguration.ListMark, StringComparison.Ordinal) ?? false;

    public bool IsObject => section.Value == CaseConfiguration.ObjectMark;

    /// <summary>Whether it is the word steady, which an initial field may be in place of a formula.</summary>
    public bool IsSteady => "steady".Equals(section.Value?.Trim(), StringComparison.OrdinalIgnoreCase);

    /// <summary>This section if it exists, for use with <c>?.</c> and a default.</summary>
    public Section? Optional => Exists ? this : null;

    /// <summary>The entries of a list; none if the key is absent.</summary>
    public Section[] Items =>
        !Exists ? []
        : !IsList ? throw Refuse("be a list, in square brackets")
        :
        [
            .. Enumerable
                .Range(0, int.Parse(section.Value.AsSpan(CaseConfiguration.ListMark.Length)))
                .Select(k => new Section(section.GetSection($"{k}"), $"{key}[{k}]", shape, definitions, times)),
        ];

    /// <summary>The members of an object whose keys are free.</summary>
    public IEnumerable<(string Name, Section Value)> Members =>
        Exists && !IsObject
            ? throw Refuse("be an object, in braces")
            : from child in section.GetChildren()
              let name = shape is { HoldsNames: true } or { IsByNetwork: true }
                  ? Encoding.UTF8.GetString(Convert.FromHexString(child.Key))
                  : child.Key
              select (
                  name,
                  new Section(
                      child,
                      $"{key}.{name}",
                      shape is { IsByNetwork: true } ? shape.OfOneNetwork : null,
                      definitions,
                      times
                  )
              );

    public Section this[string name] =>
        Exists && !IsObject
            ? throw Refuse("be an object, in braces")
            : new(
                section.GetSection(name),
                key + (key.EndsWith(": ", StringComparison.Ordinal) ? "" : ".") + name,
                shape?.Keys?.Single(known => known.Name == name),
                definitions,
                times
            );

    public static Section Root(CaseFile file, Definitions definitions) =>
        new(
            new ConfigurationBuilder().Add(new CaseConfiguration(file)).Build().GetSection("case"),
            file.FilePath + ": ",
            CaseShape.Root,
            definitions,
            times: []
        );

    /// <summary>A configuration key that keeps a name's letter case.</summary>
    public static string CaseSensitive(string name) => Convert.ToHexString(Encoding.UTF8.GetBytes(name));

    public InputFailure Refuse(string rule) =>
        new(
            Exists
                ? $"{key} is {(IsList ? $"a list of {Items.Length}" : IsObject ? "an object" : double.TryParse(section.Value, out _) ? section.Value : Words.Quote(section.Value!))}; it must {rule}"
                : $"{key} is missing; it must {rule}"
        );

    public string Text(string rule = "be text") =>
        Exists && !IsList && !IsObject && section.Value!.Trim().Length > 0 ? section.Value : throw Refuse(rule);

    public string TextOrEmpty() => string.IsNullOrWhiteSpace(section.Value) ? "" : Text();

    /// <summary>One name or a list of them.</summary>
    public string[] Names() =>
        IsList && Items.Length > 0
            ? Array.ConvertAll(Items, item => item.Text("be a name or a number"))
            : [Text("be a name, a number, or a list of them")];

    /// <summary>The index of this key's option word, among those that its shape lists.</summary>
    public int Word() => Word(shape!.Words!);

    public int Word(string[] words)
    {
        string rule = $"be one of {string.Join(", ", words)}";
        string given = Text(rule).Trim();
        int index = Array.FindIndex(words, word => word.Equals(given, StringComparison.OrdinalIgnoreCase));
        return index >= 0 ? index : throw Refuse(rule);
    }

    public bool Flag() => bool.TryParse(section.Value, out bool flag) ? flag : throw Refuse("be true or false");

    public int Integer(int low, int high)
    {
        string rule = $"be a whole number from {low} to {high}";
        Expr value = definitions.Parse(Text(rule), key);
        return value.IsConstant && double.IsInteger(value.Number) && value.Number >= low && value.Number <= high
            ? (int)value.Number
            : throw Refuse(rule);
    }

    public double Number(Interval? interval = null) => Formula(Dependence.None, interval).Value.Number;

    /// <summary>A formula of what is allowed. If it is a constant, it is checked against the interval now.</summary>
    public Formula Formula(Dependence allowed, Interval? interval = null)
    {
        string text = Text("be a number or a formula");
        Expr value =
            double.TryParse(text, NumberStyles.Float, null, out double number) && char.IsAsciiDigit(text[^1])
                ? number
                : definitions.Parse(text, key);
        if ((value.Dependence & ~allowed) is var extra and not Dependence.None)
        {
            throw Refuse(
                "not depend on "
                    + (
                        extra.HasFlag(Dependence.Strain) ? "strain or stress, which only a permeability law knows"
                        : extra.HasFlag(Dependence.Pressure) ? "p, which only a permeability law knows"
                        : extra.HasFlag(Dependence.Temperature)
                            ? "temperature, which only a viscosity or a permeability law knows, in a material with thermal"
                        : extra.HasFlag(Dependence.Time) ? "t"
                        : "x, y or z"
                    )
            );
        }
        interval ??= Interval.Finite;
        return !value.IsConstant || interval.Contains(value.Number)
            ? new Formula(value, key)
            : throw interval.Refuse(key, value.Number);
    }

    /// <summary>A list with an entry for each axis.</summary>
    public Section[] Vector(int dimension) =>
        IsList && Items.Length == dimension
            ? Items
            : throw Refuse($"be a list of {dimension} values, since the mesh is {dimension}D");

    public Formula[] Formulas(int dimension, Dependence allowed) =>
        Array.ConvertAll(Vector(dimension), item => item.Formula(allowed));

    public double[] Point(int dimension) => Array.ConvertAll(Vector(dimension), item => item.Number());

    /// <summary>A time. One that has the first 13 digits of an earlier one is that one, typed with fewer digits or more.</summary>
    public double Time(Interval interval)
    {
        double time = Number(interval);
        times.TryAdd(TimeAxis.Rounded(time), time);
        return times[TimeAxis.Rounded(time)];
    }

    /// <summary>A list [from, until], in which null is an open end. Always, if the key is absent.</summary>
    public Period Period()
    {
        if (!Exists)
        {
            return Models.Period.Always;
        }
        const string Rule = "be [from, until], with null for an open end";
        Section[] ends = IsList && Items.Length == 2 ? Items : throw Refuse(Rule);
        var period = new Period(
            ends[0].Optional?.Time(Interval.NotNegative) ?? double.NegativeInfinity,
            ends[1].Optional?.Time(Interval.NotNegative) ?? double.PositiveInfinity
        );
        return TimeAxis.IsBefore(period.From, period.Until)
            ? period
            : throw ends[1].Refuse($"be later than {Words.Number(period.From)}, which is the beginning");
    }

    /// <summary>Null if the key is absent.</summary>
    public Leak? Leak() =>
        Exists
            ? new Leak(
                this["conductance"].Formula(Dependence.Space, Interval.NotNegative),
                this["pressure"].Formula(Dependence.Space | Dependence.Time)
            )
            : null;

    /// <summary>Refuses two keys that exclude each other; with <paramref name="required"/>, also the lack of both.</summary>
    public void Either(string first, string second, bool required)
    {
        if (this[first].Exists ? this[second].Exists : required && !this[second].Exists)
        {
            throw new InputFailure(
                this[first].Exists
                    ? $"{key} has both {first} and {second}; give one (--set removes a key with the value null)"
                    : $"{key} needs {first} or {second}"
            );
        }
    }
}
