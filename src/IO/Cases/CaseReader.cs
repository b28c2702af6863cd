using System.Text.Json.Nodes;
using PoroHpc.Adaptivity;
using PoroHpc.Formulas;
using PoroHpc.Linear;
using PoroHpc.Measures;
using PoroHpc.Models;
using PoroHpc.Results;
using PoroHpc.Stepping;

namespace PoroHpc.Cases;

/// <summary>A case whose every key has been checked, as far as that can be done without cells.</summary>
internal sealed record CaseSettings(
    CaseFile File,
    MeshSource Mesh,
    Setup Setup,
    OutputSettings Output,
    IReadOnlyList<NamedTable> Tables,
    IReadOnlyList<DataSource> Data,
    AccuracySettings? Accuracy
);

/// <summary>Turns a case file into a <see cref="CaseSettings"/>. The dimension of a mesh file is known only once it has been read, hence two stages.</summary>
internal sealed class CaseReader
{
    private const int MostIterations = 100_000;
    private const double MostGrowth = 2.4;

    private readonly CaseFile _file;
    private readonly Definitions _definitions = new();
    private readonly Section _root;
    private readonly TableReader _tables;
    private readonly DataReader _data;

    public CaseReader(CaseFile file)
    {
        _file = file;
        _root = Section.Root(file, _definitions);
        _tables = new TableReader(file, _definitions);
        _data = new DataReader(file, _definitions);
        foreach ((string name, Section value) in _root["definitions"].Members)
        {
            if (value.IsObject)
            {
                DefineObject(name, value);
            }
            else
            {
                _definitions.Add(
                    name,
                    value.Text("be a formula, or an object with table, file, field or points"),
                    value.Key
                );
            }
        }
        _definitions.ParseAll();
        Accuracy = ReadAccuracy(_root["accuracy"]);
        Mesh = MeshReader.Read(file, _root["mesh"], isAdapted: Accuracy is not null);
        Time = ReadTime(_root["time"], isRefined: Accuracy?.Tolerance is not null);
        Solver = new SolverSettings(
            _root["solver"]
                ["tolerance"]
                .Optional?.Number(new(1e-15, 0.1, "be at least 1e-15, and less than 0.1", IncludesLow: true)),
            ReadPetscOptions(_root["solver"]["petsc"])
        );
    }

    /// <summary>Null if the case asks for none.</summary>
    public AccuracySettings? Accuracy { get; }

    public MeshSource Mesh { get; }

    public IReadOnlyList<DataSource> Data => _data.Sources;

    public TimeSettings Time { get; }

    public SolverSettings Solver { get; }

    /// <param name="groupNote">See <see cref="Model.GroupNote"/>.</param>
    public CaseSettings Read(int dimension, string groupNote = "")
    {
        _definitions.Flatten = dimension == 2;
        Section elements = _root["discretization"];
        var discretization = new Discretization(
            1 + (elements["element"].Optional?.Word() ?? (Accuracy?.Tolerance is null ? 0 : 1)),
            elements["stabilize"].Optional?.Flag() ?? true,
            IsCrossed: Mesh.Box is { Crossed: true }
        );
        Model model = new ModelReader(_root, dimension).Read(_file.FilePath, Time) with { GroupNote = groupNote };
        OutputSettings output = ReadOutput(_root["output"], dimension);
        var setup = new Setup(model, discretization, Time, Solver, output.Times, output.Probes)
        {
            RecordsNorms = Accuracy?.NeedsNorms(output.Probes) ?? false,
            IsJudged = Accuracy is not null,
        };
        return new CaseSettings(_file, Mesh, setup, output, _tables.Tables, Data, Accuracy);
    }

    private void DefineObject(string name, Section definition)
    {
        bool isTable = definition["table"].Exists || definition["file"].Exists;
        string[]? keys =
            isTable ? TableReader.Keys
            : definition["field"].Exists ? DataReader.ArrayKeys
            : definition["points"].Exists ? DataReader.PointKeys
            : null;
        string[] allKeys = [.. TableReader.Keys.Union(DataReader.ArrayKeys).Union(DataReader.PointKeys)];
        foreach ((string key, JsonNode? value) in _file.Find("definitions")![name]!.AsObject())
        {
            if (!allKeys.Contains(key, StringComparer.OrdinalIgnoreCase))
            {
                throw new InputFailure(
                    $"{definition.Key}.{key} is not a known key; {Words.Suggest(key, keys ?? allKeys)}"
                );
            }
            if (value is not null && keys?.Contains(key, StringComparer.OrdinalIgnoreCase) == false)
            {
                throw new InputFailure(
                    $"{definition.Key}.{key} does not go with the other keys; use only {string.Join(", ", keys)}"
                );
            }
        }
        Action<string, Section> define =
            isTable ? _tables.Define
            : keys is not null ? _data.Define
            : throw new InputFailure(
                $"{definition.Key} needs table or file for values in time, or field or points for values in space"
            );
        define(name, definition);
    }

    // Without a tolerance or an estimate, its other keys wait for --accuracy.
    private static AccuracySettings? ReadAccuracy(Section accuracy)
    {
        if (accuracy.Exists && !accuracy.IsObject)
        {
            throw accuracy.Refuse("be an object, such as { \"tolerance\": 0.01 }");
        }
        bool isEstimate = accuracy["estimate"].Optional?.Flag() ?? false;
        if (isEstimate)
        {
            accuracy.Either("tolerance", "estimate", required: false);
        }
        var settings = new AccuracySettings(
            accuracy.Key,
            accuracy["tolerance"].Optional?.Number(new(1e-5, 0.5, "be a fraction from 1e-5 to below 0.5, such as 0.01 for 1%", IncludesLow: true)),
            accuracy["of"].Optional?.Names() ?? [],
            (long?)accuracy["maxUnknowns"].Optional?.Number(new(1, 1e15, "be at least 1", IncludesLow: true))
        );
        return isEstimate || settings.Tolerance is not null ? settings : null;
    }

    /// <param name="isRefined">Whether the run is to meet an accuracy, which then chooses what the case leaves open.</param>
    private static TimeSettings ReadTime(Section time, bool isRefined)
    {
        if (time["steady"].Optional?.Flag() ?? false)
        {
            return ReadSteady(time);
        }
        time.Either("steps", "tolerance", required: !isRefined);
        time.Either("growth", "tolerance", required: false);
        var scheme = (SchemeKind)(time["scheme"].Optional?.Word() ?? 0);
        double growth = time["growth"].Optional?.Number(Interval.Positive) ?? 1;
        bool prefersOrder2 = isRefined && scheme is not (SchemeKind.Stabilized or SchemeKind.SemiExplicit) && growth <= MostGrowth;
        int order = time["order"].Optional?.Integer(1, 2) ?? (prefersOrder2 ? 2 : 1);
        double? tolerance = time["tolerance"].Optional?.Number(Interval.Fraction);
        var settings = new TimeSettings(
            time.Key,
            time["end"].Time(Interval.Positive),
            time["steps"].Optional?.Integer(1, TimeSettings.MaxSteps),
            growth,
            tolerance ?? 0,
            time["couplingTolerance"].Optional?.Number(Interval.Fraction)
                ?? Math.Min(TimeSettings.DefaultCouplingTolerance, tolerance ?? 1),
            scheme,
            order,
            time["maxIterations"].Optional?.Integer(1, MostIterations),
            time["stopWhenUnstable"].Optional?.Flag() ?? true
        );
        // Growing steps start from zero, where small sizes are exact. Shrinking ones are added to a time near the end.
        double decades = Math.Log10(settings.Growth) * ((settings.Steps ?? 1) - 1);
        return settings switch
        {
            { Order: 2, Scheme: SchemeKind.Stabilized } => throw time["order"]
                .Refuse("be 1 for the stabilized scheme, which is unstable at order 2; use auto or fixed-stress"),
            { Order: 2, Growth: > MostGrowth } => throw time["growth"]
                .Refuse("be at most 2.4 at order 2, or BDF2 is unstable"),
            _ when decades is > 30 or < -8 => throw time["growth"]
                .Refuse(
                    $"be nearer to 1: over {settings.Steps} steps it changes their size by {decades:F0} orders of magnitude"
                ),
            { Steps: null, Tolerance: 0 } => settings.Rough(),
            _ => settings,
        };
    }

    // One step, which only changes in the data or output times split. All schemes and orders give the same state.
    private static TimeSettings ReadSteady(Section time)
    {
        foreach (string key in (string[])["steps", "tolerance", "growth"])
        {
            time.Either("steady", key, required: false);
        }
        _ = time["scheme"].Optional?.Word();
        _ = time["order"].Optional?.Integer(1, 2);
        _ = time["couplingTolerance"].Optional?.Number(Interval.Fraction);
        _ = time["maxIterations"].Optional?.Integer(1, MostIterations);
        _ = time["stopWhenUnstable"].Optional?.Flag();
        double end = time["end"].Optional?.Time(Interval.Positive) ?? 1;
        return new TimeSettings(
            time.Key,
            end,
            Steps: 1,
            Growth: 1,
            Tolerance: 0,
            TimeSettings.DefaultCouplingTolerance,
            SchemeKind.FixedStress,
            Order: 1,
            MaxIterations: null,
            StopWhenUnstable: true
        )
        {
            IsSteady = true,
        };
    }

    private static Dictionary<string, string> ReadPetscOptions(Section petsc)
    {
        string[] words =
        [
            .. (
                petsc.IsObject
                    ? petsc.Members.Select(option => $"-{option.Name.TrimStart('-')} {option.Value.TextOrEmpty()}")
                : petsc.IsList ? petsc.Items.Select(item => item.Text())
                : [petsc.TextOrEmpty()]
            ).SelectMany(text => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)),
        ];
        return
            (words.Length == 0 || Options.IsName(words[0]))
            && words.Length <= 400
            && words.All(word => word.Length < 250)
            ? Options.Parse(words)
            : throw petsc.Refuse("be at most 200 PETSc options, such as \"-pressure_pc_type hypre\"");
    }

    // The last output time is often the end, typed with fewer digits. It changes no result, so nine are enough.
    private double OutputTime(Section time) =>
        time.Time(Interval.NotNegative) is var given && Math.Abs(given / Time.End - 1) > 1e-9 ? given : Time.End;

    private OutputSettings ReadOutput(Section output, int dimension)
    {
        output.Either("every", "times", required: false);
        Probe[] probes = Array.ConvertAll(output["probes"].Items, probe => new Probe(
            probe.Key,
            probe["name"].Text(),
            probe["at"].Point(dimension)
        ));
        if (probes.GroupBy(probe => probe.Name).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new InputFailure(
                $"{twice.Last().Key}.name is {Words.Quote(twice.Key)}, which an earlier probe has; names must differ"
            );
        }
        return new OutputSettings(
            output["directory"].Optional is { } directory
                ? _file.Resolve(directory.Text(), directory.Key)
                : _file.Name + "-results",
            (FieldOutput)(output["fields"].Optional?.Word() ?? 0),
            output["every"].Optional?.Integer(1, int.MaxValue) ?? 1,
            [.. output["times"].Items.Select(OutputTime).Order()],
            probes,
            LineReader.Read(output["lines"], dimension),
            output["checkpointEvery"].Optional?.Integer(1, int.MaxValue),
            output["checkpointMinutes"].Optional?.Number(Interval.Positive) ?? 10
        );
    }
}
