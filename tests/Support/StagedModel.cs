using System.Text.Json.Nodes;

namespace PoroHpc.Tests.Support;

/// <summary>
/// A small block in which things come and go, drawn from a seed. It rests until moment 1, and all that follows happens at whole
/// moments, often several things at once. Moment m is the time shift + scale × m, which each key spells in its own way.
/// </summary>
internal sealed class StagedModel(int seed, double scale = 1, double shift = 0)
{
    public const int LastMoment = 7;

    private readonly Random _random = new(seed);
    private readonly Random _spelling = new(seed + 1);

    /// <summary>With a step from each moment to the next.</summary>
    public JsonObject Build()
    {
        bool hasGravity = Chance(0.4);
        List<string> materials = [$"{{{Soil(1e7)}}}"];
        List<string> boundaries =
        [
            "{'on':'ymin','displacement':[0,0],'pressure':0}",
            "{'on':'xmin','displacement':{'x':0}}",
            $"{{'on':'xmax','where':'y < 2','traction':[2e3,-1e3],'during':[{Time(1)},{Time(Moment(2))}]}}",
            $"{{'on':'xmin','traction':[0,'-1e3*((t - {shift})/{scale} {Pick("<", "<=", ">", ">=")} {Moment(2)})*(t > {Formula(1)})']}}",
            "{'on':'xmin','traction':[0,'1e3*table']}",
        ];
        int dug = Moment(2, LastMoment - 1);
        string[] periods = [$"[null,{Time(dug)}]", $"[{Time(Moment(dug))},null]"];
        materials.AddRange(
            from period in Pick(periods, periods[..1], periods[1..])
            select $"{{{Soil(3e7)},'where':'y > 3','during':{period}}}"
        );
        string support = Pick(
            "'plate':{'axis':'x','force':-3e3}",
            "'spring':1e7",
            "'normalDisplacement':1e-4",
            "'pressure':2e3"
        );
        boundaries.Add($"{{'on':'xmax','where':'y > 1',{support},'during':{Period()}}}");
        string jump = Time(Moment(2));
        string json = $$"""
            {
              'definitions': { 'table': { 'table': [[{{jump}}, 0], [{{jump}}, 1]] } },
              'mesh': { 'box': { 'size': [3, 4], 'cells': [3, 4] } },
              'discretization': { 'element': '{{Pick("P1-P1", "P2-P1")}}' },
              'materials': [{{string.Join(',', materials)}}],
              'boundaries': [{{string.Join(',', boundaries)}}],
              'wells': [{ 'at': [1.5, 1.5], 'rate': {{1e-4 / scale}}, 'during': {{Period()}} }],
              {{(hasGravity ? "'gravity': [0, -10]" : "'bodyForce': [300, -1e3]")}},
              'initial': { 'loads': 'settled', 'pressure': 'steady' },
              'time': { 'end': {{Time(LastMoment)}}, 'steps': 1, 'order': {{Pick(1, 2)}} },
              'output': { 'times': [{{string.Join(',', Enumerable.Range(1, LastMoment).Select(Time))}}] }
            }
            """;
        return JsonNode.Parse(json.Replace('\'', '"'))!.AsObject();
    }

    // The viscosity keeps the model the same in moments.
    private string Soil(double modulus) =>
        $"'youngsModulus':{modulus},'poissonRatio':0.3,'biotCoefficient':1,'storage':1e-9,'permeability':1e-10,"
        + $"'viscosity':{1e-3 * scale},'density':2000,'fluidDensity':1000";

    private string Period()
    {
        int from = Moment(1, LastMoment - 1);
        return $"[{Time(from)},{Pick("null", Time(Moment(from + 1)))}]";
    }

    private string Time(int moment) => $"'{Formula(moment)}'";

    // They differ in the last bits, or like a number that has been copied from a spreadsheet, with 15 digits.
    private string Formula(int moment) =>
        _spelling.Next(4) switch
        {
            0 => $"({shift} + {scale}*{moment})",
            1 => $"({scale}*({moment} + {shift}/{scale}))",
            2 => $"(({shift}*3 + {scale}*3*{moment})/3)",
            _ => $"{shift + scale * moment:E14}",
        };

    private int Moment(int first, int last = LastMoment) => _random.Next(first, last + 1);

    private bool Chance(double probability) => _random.NextDouble() < probability;

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];
}
