using System.Text.Json.Nodes;
using PoroHpc.Physics;

namespace PoroHpc.Tests.Support;

/// <summary>A small model of layered ground, drawn from a seed: the same seed always gives the same case.</summary>
internal sealed class RandomModel
{
    private readonly Random _random;
    private readonly int _dimension;
    private readonly double _width;
    private readonly double _height;

    // The softest material's Young's modulus, a typical permeability, and a stress that strains the former moderately.
    private readonly double _modulus;
    private readonly double _permeability;
    private readonly double _stress;
    private readonly double _end;
    private readonly bool _hasGravity;
    private readonly double _background;
    private readonly bool _isQuadratic;

    private RandomModel(int seed)
    {
        _random = new Random(seed);
        _dimension = Chance(0.25) ? 3 : 2;
        _height = Decades(0, 3);
        _width = _height * Decades(-0.7, 0.7);
        _modulus = Decades(6, 10);
        _permeability = Decades(-18, -12);
        _stress = _modulus * Decades(-4, -2);
        // From a thousandth of the time that consolidation takes to a hundred times that.
        _end = _height * _height * 1e-3 / (_permeability * _modulus) * Decades(-3, 2);
        _hasGravity = Chance(0.25);
        _background = Chance(0.15) ? _stress * Decades(0, 1) : 0;
        _isQuadratic = Chance(0.35);
    }

    private string Up => _dimension == 2 ? "y" : "z";

    private string[] Sides => _dimension == 2 ? ["xmin", "xmax"] : ["xmin", "xmax", "ymin", "ymax"];

    private string RestingPressure => _hasGravity ? $"({_background} + 1e4*({_height} - {Up}))" : $"{_background}";

    public static JsonObject Of(int seed) => new RandomModel(seed).Build();

    /// <summary>The displacement and the pressure that the model's loads would cause in its softest material.</summary>
    public static FieldSizes TypicalSizes(int seed)
    {
        var model = new RandomModel(seed);
        return new FieldSizes(model._stress * model._height / model._modulus, model._stress);
    }

    private JsonObject Build()
    {
        bool isEnclosed = Chance(0.2);
        bool isSealed = Chance(0.3);
        var model = new JsonObject
        {
            ["mesh"] = new JsonObject { ["box"] = Box() },
            ["materials"] = Materials(mustStore: isEnclosed && isSealed),
            ["boundaries"] = Supports(isEnclosed),
            ["initial"] = new JsonObject
            {
                ["pressure"] = _hasGravity && !isSealed && Chance(0.5) ? "steady" : RestingPressure,
            },
            ["discretization"] = new JsonObject { ["element"] = _isQuadratic ? "P2-P1" : "P1-P1" },
            ["time"] = Time(),
            ["output"] = new JsonObject { ["fields"] = "none" },
        };
        if (_hasGravity)
        {
            model["gravity"] = Point(0, -10);
        }
        JsonArray boundaries = model["boundaries"]!.AsArray();
        if (!isSealed)
        {
            string drained = Pick($"{Up}max", $"{Up}max", $"{Up}min", "xmax");
            boundaries.Add(new JsonObject { ["on"] = drained, ["pressure"] = RestingPressure });
        }
        for (int loads = _random.Next(1, 3); loads > 0; loads--)
        {
            AddLoad(model, boundaries, isEnclosed, isSealed);
        }
        if (Chance(0.5))
        {
            AddGroundFeatures(model, boundaries, isEnclosed, isSealed);
        }
        return model;
    }

    private void AddGroundFeatures(JsonObject model, JsonArray boundaries, bool isEnclosed, bool isSealed)
    {
        JsonArray materials = model["materials"]!.AsArray();
        bool hasPlate = boundaries.Any(boundary => boundary!["plate"] is not null);
        if (_dimension == 2 && Chance(0.4))
        {
            model["geometry"] = "axisymmetric";
        }
        if (!isEnclosed && Chance(0.3))
        {
            boundaries[0] = Chance(0.5)
                ? new JsonObject { ["on"] = $"{Up}min", ["normalDisplacement"] = 0 }
                : new JsonObject { ["on"] = $"{Up}min", ["spring"] = _modulus / _height * Decades(0, 4) };
        }
        if (Chance(0.4))
        {
            bool isInVolume = Chance(0.5);
            double conductance = _permeability / 1e-3 / _height / (isInVolume ? _height : 1) * Decades(-3, 5);
            var leak = new JsonObject
            {
                ["conductance"] = conductance,
                ["pressure"] = $"{RestingPressure} + {Pick(0, _stress)}*{History()}",
            };
            if (isInVolume)
            {
                materials[^1]!["leak"] = leak;
            }
            else
            {
                boundaries.Add(
                    new JsonObject
                    {
                        ["on"] = "xmax",
                        ["leak"] = leak,
                        ["during"] = Chance(0.5) ? Later() : null,
                    }
                );
            }
        }
        if (!isSealed && Chance(0.3))
        {
            string corner = $"(x < {0.6 * _width})*({Up} < {0.4 * _height})";
            boundaries.Add(
                new JsonObject
                {
                    ["on"] = "everywhere",
                    ["where"] = corner,
                    ["pressure"] = RestingPressure,
                    ["during"] = Later(),
                }
            );
        }
        if (_hasGravity && Chance(0.5))
        {
            materials[0]!["k0"] = Between(0.4, 1.5);
        }
        else if (!_hasGravity && Chance(0.3))
        {
            model["initial"]!["effectiveStress"] = new JsonObject
            {
                ["xx"] = -_stress * Between(0, 2),
                [Up + Up] = -_stress * Between(0, 2),
            };
        }
        if (!isEnclosed && !hasPlate && model["wells"] is null && Chance(0.5))
        {
            AddStage(model, materials);
        }
    }

    // The top layer of cells is dug away, or placed later.
    private void AddStage(JsonObject model, JsonArray materials)
    {
        double layer = _height / (double)model["mesh"]!["box"]!["cells"]!.AsArray()[^1]!;
        JsonNode staged = materials[0]!.DeepClone();
        staged["where"] = $"{Up} > {_height - layer}";
        staged["during"] =
            Chance(0.5) && (string)model["initial"]!["pressure"]! != "steady"
                ? Later()
                : new JsonArray(null, Between(0.1, 0.8) * _end);
        materials.Add(staged);
    }

    private JsonArray Later() => [Between(0.1, 0.8) * _end, null];

    private JsonObject Box()
    {
        int across = _dimension == 2 ? _random.Next(1, 11) : _random.Next(2, 5);
        int down = _dimension == 2 ? _random.Next(4, 17) : _random.Next(3, 7);
        var box = new JsonObject { ["size"] = Point(_width, _height), ["cells"] = Point(Math.Max(2, across), down) };
        if (_dimension == 2 && Chance(0.3))
        {
            box["pattern"] = "crossed";
        }
        return box;
    }

    private JsonArray Materials(bool mustStore)
    {
        double stiffnessDecades = Pick(0, 1, 2, 4.0);
        double permeabilityDecades = Pick(0, 2, 4, 8.0);
        double Stiffer() => Chance(0.3) ? Math.Pow(10, stiffnessDecades) : Decades(0, stiffnessDecades);
        List<(string? Where, double Stiffer)> places = [(null, Stiffer())];
        double top = 1;
        for (int layers = _random.Next(4); layers > 0; layers--)
        {
            top *= Between(0.4, 0.9);
            places.Add(($"{Up} < {top * _height}", Chance(0.4) ? 1 : Stiffer()));
        }
        if (Chance(0.4))
        {
            string across = $"abs(x - {Between(0, 0.6) * _width}) < {Between(0.2, 0.35) * _width}";
            string down = $"abs({Up} - {Between(0.3, 0.7) * _height}) < {Between(0.1, 0.25) * _height}";
            places.Add(($"({across})*({down})", 1));
        }
        bool noStorage = !mustStore && Chance(0.2);
        return
        [
            .. places.Select(place =>
            {
                double permeability = _permeability * Decades(-permeabilityDecades / 2, permeabilityDecades / 2);
                double storage = noStorage || (!mustStore && Chance(0.1)) ? 0 : Decades(-11, -9);
                return Material(place.Where, _modulus * place.Stiffer, permeability, storage);
            }),
        ];
    }

    private JsonObject Material(string? where, double modulus, double permeability, double storage)
    {
        var material = new JsonObject
        {
            ["youngsModulus"] = modulus,
            ["poissonRatio"] = _isQuadratic && Chance(0.15) ? 0.499 : Between(0.05, 0.45),
            ["biotCoefficient"] = Chance(0.5) ? 1 : Between(0.3, 1),
            ["storage"] = storage,
            ["viscosity"] = 1e-3,
            ["permeability"] = Chance(0.2) ? Point(permeability * Decades(0, 1), permeability) : permeability,
            ["density"] = 2200,
            ["fluidDensity"] = 1000,
        };
        if (where is not null)
        {
            material["where"] = where;
        }
        if (Chance(0.25))
        {
            // Under the typical stress, the steep laws change the permeability by up to e³.
            double folds = Between(0.3, 3);
            material["permeabilityLaw"] = Pick<JsonObject>(
                new()
                {
                    ["type"] = "exponential",
                    ["exponent"] = folds * _modulus / _stress / (1 + _background / _stress),
                },
                new() { ["type"] = "kozeny-carman", ["porosity"] = Between(0.02, 0.4) },
                new() { ["type"] = "formula", ["factor"] = $"exp({folds}*tanh((p - {RestingPressure})/{_stress}))" }
            );
        }
        return material;
    }

    private JsonArray Supports(bool isEnclosed)
    {
        if (isEnclosed)
        {
            return [new JsonObject { ["on"] = "all", ["displacement"] = Point(0, 0) }];
        }
        JsonArray supports = [new JsonObject { ["on"] = $"{Up}min", ["displacement"] = Point(0, 0) }];
        bool hasFreeSide = Chance(0.25);
        foreach (string side in Sides.Where(side => !hasFreeSide || side != "xmax"))
        {
            supports.Add(
                new JsonObject
                {
                    ["on"] = side,
                    ["displacement"] = new JsonObject { [side[..1]] = 0 },
                }
            );
        }
        return supports;
    }

    private void AddLoad(JsonObject model, JsonArray boundaries, bool isEnclosed, bool isSealed)
    {
        string history = History();
        double area = Math.Pow(_width, _dimension - 1);
        // Over the run, this much fluid raises the pressure by about the typical stress, or less if it can drain.
        double source = _stress / _end * (isEnclosed && isSealed ? 1e-10 : 0.1 / _modulus);
        bool hasPlate = boundaries.Any(boundary => boundary!["plate"] is not null);
        switch (isEnclosed ? _random.Next(3) : _random.Next(7))
        {
            case 0:
                JsonArray at = Point(Between(0, 0.6) * _width, Between(0.2, 0.8) * _height);
                model["wells"] = new JsonArray(
                    new JsonObject { ["at"] = at, ["rate"] = $"{0.1 * source * area * _height}*{history}" }
                );
                break;
            case 1 when !isSealed:
                string pressure = $"{RestingPressure} + {Pick(-1, 1) * _stress}*{history}";
                boundaries.Add(
                    new JsonObject { ["on"] = Pick($"{Up}max", $"{Up}min", "xmin"), ["pressure"] = pressure }
                );
                break;
            case 1 or 2:
                model["source"] = $"{source}*({Up} < {Between(0.3, 1.2) * _height})*{history}";
                break;
            case 3 when !hasPlate:
                var plate = new JsonObject { ["axis"] = Up, ["force"] = $"{-_stress * area}*{history}" };
                boundaries.Add(new JsonObject { ["on"] = $"{Up}max", ["plate"] = plate });
                break;
            default:
                string where = $"x < {Pick(0.5, 2) * _width}";
                boundaries.Add(
                    new JsonObject
                    {
                        ["on"] = $"{Up}max",
                        ["where"] = where,
                        ["normalLoad"] = $"{_stress}*{history}",
                    }
                );
                break;
        }
    }

    // Sudden, ramped, cyclic, late, late and ramped, or switched off.
    private string History() =>
        Pick(
            "1",
            $"min(1, t/{Between(0.05, 1) * _end})",
            $"sin({2 * Math.PI * Between(0.5, 4) / _end}*t)",
            $"(t > {Between(0.1, 0.8) * _end})",
            $"max(0, t/{_end} - {Between(0.1, 0.8)})",
            $"(t < {Between(0.1, 0.8) * _end})"
        );

    private JsonObject Time()
    {
        int steps = (int)Math.Round(Decades(0, 2));
        return new JsonObject
        {
            ["end"] = _end,
            ["steps"] = steps,
            ["growth"] = Chance(0.2) ? Math.Min(2, Math.Pow(Decades(0, 3), 1.0 / steps)) : 1,
            ["order"] = Pick(1, 2),
        };
    }

    // The horizontal value serves both horizontal axes in 3D.
    private JsonArray Point(double across, double up) => _dimension == 2 ? [across, up] : [across, across, up];

    private bool Chance(double probability) => _random.NextDouble() < probability;

    private double Between(double low, double high) => low + (high - low) * _random.NextDouble();

    private double Decades(double low, double high) => Math.Pow(10, Between(low, high));

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];
}
