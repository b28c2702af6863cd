using System.Text.Json.Nodes;

namespace PoroHpc.Tests.Support;

/// <summary>Gives a <see cref="RandomModel"/> several networks, heat, or both.</summary>
internal sealed class RandomNetworks(int seed, bool areUnlike = false)
{
    private readonly Random _random = new(~seed ^ 0x5a5a5a);
    private readonly JsonObject _model = RandomModel.Of(seed);
    private readonly double _stress = RandomModel.TypicalSizes(seed).Pressure;

    private double End => (double)_model["time"]!["end"]!;

    private JsonObject[] Materials => [.. _model["materials"]!.AsArray().Cast<JsonObject>()];

    public static JsonObject Of(int seed)
    {
        var builder = new RandomNetworks(seed);
        if (seed % 3 != 0)
        {
            builder.AddHeat();
        }
        if (seed % 3 != 1)
        {
            builder.AddNetworks();
        }
        return builder._model;
    }

    /// <summary>Networks that all drain, far faster or slower than each other, with little or no transfer.</summary>
    public static JsonObject Unlike(int seed)
    {
        var builder = new RandomNetworks(seed, areUnlike: true);
        builder.AddNetworks();
        return builder._model;
    }

    // A warming of 50 degrees raises an undrained pressure by about the typical stress.
    private void AddHeat()
    {
        JsonArray size = _model["mesh"]!["box"]!["size"]!.AsArray();
        double diffusivity = Math.Pow((double)size[^1]!, 2) / End * Decades(-2, 2);
        double stiffest = Materials.Max(material =>
            (double)material["youngsModulus"]! / (1 - 2 * (double)material["poissonRatio"]!)
        );
        double expansion = _stress / 50 / Math.Max(stiffest, 1e9);
        foreach (JsonObject material in Materials)
        {
            material["porosity"] = 0.2;
            material["thermal"] = new JsonObject
            {
                ["conductivity"] = 2e6 * diffusivity * Decades(-1, 1),
                ["heatCapacity"] = 2e6,
                ["expansion"] = expansion * Decades(-1, 0),
                ["fluidExpansion"] = expansion * Decades(0, 1.5),
            };
            material["viscosity"] = _random.Next(2) == 0 ? "1e-3*exp(-0.03*(temperature - 10))" : "1e-3";
        }
        _model["initial"]!["temperature"] = 10;
        string history = ((string[])["1", $"min(1, t/{End / 2})", $"(t > {End / 3})", $"sin({9 / End}*t)"])[
            _random.Next(4)
        ];
        if (_random.Next(3) == 0)
        {
            _model["heatSource"] = $"{50 * 2e6 / End}*{history}*(x < {0.6 * (double)size[0]!})";
        }
        else
        {
            _model["boundaries"]!
                .AsArray()
                .Add(new JsonObject { ["on"] = "xmax", ["temperature"] = $"10 + 50*{history}" });
        }
    }

    private void AddNetworks()
    {
        string[] names =
        [
            .. Enumerable.Range(0, _random.Next(8) == 0 ? _random.Next(5, 9) : _random.Next(2, 5)).Select(i => $"n{i}"),
        ];
        _model["networks"] = new JsonArray([.. names.Select(name => (JsonNode)name)]);
        bool isSteady = (string)_model["initial"]!["pressure"]! == "steady";
        bool mayBeApart = !isSteady && Materials.All(material => (double)material["storage"]! > 0);
        void ByName(JsonNode? holder, string key, bool toAll)
        {
            if (holder?[key] is { } value)
            {
                IEnumerable<string> chosen = names.Where((_, i) => toAll || i == 0 || _random.Next(2) == 0);
                holder[key] = new JsonObject(
                    chosen.Select(name => KeyValuePair.Create(name, (JsonNode?)value.DeepClone()))
                );
            }
        }
        foreach (JsonObject material in Materials)
        {
            Split(material, names, mayBeApart);
            ByName(material, "leak", toAll: false);
        }
        foreach (JsonNode? boundary in _model["boundaries"]!.AsArray())
        {
            ByName(boundary, "pressure", toAll: areUnlike);
            ByName(boundary, "leak", toAll: false);
        }
        ByName(_model, "source", toAll: false);
        ByName(isSteady ? null : _model["initial"], "pressure", toAll: true);
        _model["wells"]?[0]!["network"] = names[0];
    }

    // Transfers go from none to 1e8 times the rate at which the skeleton stores, and permeabilities differ by up to 1e8.
    private void Split(JsonObject material, string[] names, bool mayBeApart)
    {
        double[] shares = Array.ConvertAll(names, _ => Decades(-1, 0));
        var networks = new JsonObject();
        var transfers = new JsonArray();
        foreach ((int i, string name) in names.Index())
        {
            double factor = i == 0 ? 1 : Decades(-6, areUnlike ? 6 : 2);
            networks[name] = new JsonObject
            {
                ["biotCoefficient"] = (double)material["biotCoefficient"]! * shares[i] / shares.Sum(),
                ["storage"] = (double)material["storage"]! * Decades(-1, 0),
                ["permeability"] = material["permeability"] is JsonArray diagonal
                    ? new JsonArray([.. diagonal.Select(entry => (JsonNode)(factor * (double)entry!))])
                    : factor * (double)material["permeability"]!,
                ["permeabilityLaw"] = _random.Next(2) == 0 ? material["permeabilityLaw"]?.DeepClone() : null,
            };
            if (i > 0 && !(mayBeApart && _random.Next(areUnlike ? 2 : 5) == 0))
            {
                double coefficient =
                    (areUnlike ? Decades(-5, -1) : Decades(-3, 8)) / (double)material["youngsModulus"]! / End;
                transfers.Add(
                    new JsonObject
                    {
                        ["between"] = new JsonArray(names[_random.Next(i)], name),
                        ["coefficient"] = coefficient,
                    }
                );
            }
        }
        Array.ForEach(["biotCoefficient", "storage", "permeability", "permeabilityLaw"], key => material.Remove(key));
        material["networks"] = networks;
        material["transfer"] = transfers;
    }

    private double Decades(double low, double high) => Math.Pow(10, low + (high - low) * _random.NextDouble());
}
