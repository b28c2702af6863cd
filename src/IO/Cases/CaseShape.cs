using System.Text.Json.Nodes;
using PoroHpc.Fem;
using PoroHpc.Models;
using PoroHpc.Stepping;

namespace PoroHpc.Cases;

/// <summary>A key of the case file: its meaning, the JSON types that it takes, and the keys inside it.</summary>
/// <param name="Keys">For an object, or a list of objects. Null where the keys are free, or there are none.</param>
internal sealed record Key(string Name, string Types, string Meaning, Key[]? Keys = null, string[]? Words = null)
{
    /// <summary>Whether the keys inside it are names that users choose, in which letter case matters.</summary>
    public bool HoldsNames => Name is "definitions" or "groups";

    /// <summary>Whether, in a case with networks, it is an object that holds such a value for each by name.</summary>
    public bool IsByNetwork { get; init; }

    /// <summary>A member of that object.</summary>
    public Key OfOneNetwork => this with { IsByNetwork = false };

    /// <summary>The key inside this one with a name, in any letter case; or null.</summary>
    public Key? Find(string name) =>
        Keys?.FirstOrDefault(key => key.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
}

/// <summary>Every key of the case file. It finds unknown keys, and it is the source of the JSON Schema.</summary>
internal static class CaseShape
{
    private const string Real = "number string";
    private const string Count = "integer";
    private const string Vector = "array";
    private const string Names = "string integer array";
    private const string Word = "string";

    private static readonly Key s_during = new(
        "during",
        Vector,
        "[from, until], with null for an open end. Outside it the entry does not act."
    );

    private static readonly Key s_leak = new(
        "leak",
        "object",
        "Fluid enters at conductance times (pressure - p), per area of a boundary or per volume of a material.",
        [new("conductance", Real, "A function of position."), new("pressure", Real, "The pressure outside.")]
    );

    private static readonly Key[] s_stress =
    [
        .. Tensor.ComponentNames.Select(name => new Key(
            name.ToLowerInvariant(),
            Real,
            "A component; tension is positive."
        )),
    ];

    private static readonly Key[] s_fluid =
    [
        new("biotCoefficient", Real, "Biot's coefficient alpha."),
        new("biotModulus", Real, "Biot's modulus M. Give this, storage or fluidBulkModulus."),
        new("storage", Real, "1/M, which may be 0."),
        new("porosity", Real, "The pores' fraction of the volume, for the storage and the permeability law."),
        new("fluidBulkModulus", Real, "With porosity, it gives the storage."),
        new("grainBulkModulus", Real, "With fluidBulkModulus. Omitted: incompressible grains."),
        new("viscosity", Real, "The fluid's dynamic viscosity. It may use temperature."),
        new("permeability", "number string array", "At zero strain: one value, a diagonal, or a symmetric matrix."),
        new(
            "permeabilityLaw",
            "object",
            "How permeability changes with the dilatation.",
            [
                new("type", Word, "The law.", Words: [.. PermeabilityLaws.All.Keys]),
                .. PermeabilityLaws
                    .All.Values.SelectMany(law => law.Keys)
                    .Distinct()
                    .Select(key => new Key(
                        key,
                        Real,
                        $"For {string.Join(", ", PermeabilityLaws.All.Where(law => law.Value.Keys.Contains(key)).Select(law => law.Key))}."
                    )),
            ]
        ),
        new("fluidDensity", Real, "The fluid's density, for gravity."),
    ];

    private static readonly Key[] s_material =
    [
        new("region", Names, "Physical groups, by name or number. Omitted: everywhere else."),
        new("where", Real, "A formula that narrows the region, at cell centroids."),
        new("lambda", Real, "Lame's first parameter. Give any two of the five elastic constants."),
        new("shearModulus", Real, "The shear modulus."),
        new("youngsModulus", Real, "The drained Young's modulus."),
        new("poissonRatio", Real, "The drained Poisson ratio."),
        new("bulkModulus", Real, "The drained bulk modulus."),
        .. s_fluid,
        new("density", Real, "The bulk density, for gravity."),
        new("k0", Real, "With gravity: the settled horizontal effective stress over the vertical."),
        ByNetwork(s_leak),
        ByNetwork(new("networks", "object", "The keys of one network in this material.", [.. s_fluid, s_leak])),
        new(
            "transfer",
            Vector,
            "Fluid passes between two networks at coefficient times the difference of their pressures, per volume.",
            [new("between", Vector, "The names of two networks."), new("coefficient", Real, "A function of position.")]
        ),
        new(
            "thermal",
            "object",
            "Give it in all materials to solve for heat. It needs porosity.",
            [
                new("conductivity", "number string array", "One value, a diagonal, or a symmetric matrix."),
                new("heatCapacity", Real, "Per volume."),
                new("expansion", Real, "The skeleton's linear thermal expansion."),
                new("fluidExpansion", Real, "The fluid's thermal expansion, by volume."),
            ]
        ),
        s_during,
    ];

    private static readonly Key[] s_boundary =
    [
        new(
            "on",
            Names,
            "Boundaries, by name or number, or all for the whole outer boundary. Also regions, or everywhere."
        ),
        new("where", Real, "A formula that narrows them, at facet centroids."),
        new(
            "displacement",
            "array object",
            "A vector, or some of its components.",
            [.. "xyz".Select(axis => new Key($"{axis}", Real, $"Along {axis}."))]
        ),
        new("normalDisplacement", Real, "The displacement along the outward normal; the face is free to slide."),
        new(
            "spring",
            "number string array",
            "Stiffness per area: one value along the normal, or a vector along the axes."
        ),
        new("traction", Vector, "The total traction."),
        new("normalLoad", Real, "A pressure on the surface; positive pushes in."),
        new(
            "plate",
            "object",
            "A rigid, frictionless plate.",
            [
                new("axis", Word, "The axis that it moves along.", Words: ["x", "y", "z"]),
                new("force", Real, "The total force along the axis."),
            ]
        ),
        ByNetwork(new("pressure", Real, "The pore pressure.")),
        ByNetwork(new("inflow", Real, "The Darcy flux; positive inward.")),
        ByNetwork(s_leak),
        new("temperature", Real, "The temperature."),
        new("heatFlux", Real, "Heat per area and time; positive inward."),
        s_during,
    ];

    public static readonly Key Root = new(
        "",
        "object",
        "A PoroHpc case.",
        [
            new("$schema", Word, "For editors; ignored."),
            new(
                "definitions",
                "object",
                "Names for formulas: a formula, { \"table\": [[t, v], ...] } or { \"file\": \"load.csv\" }. A table may have column, timeColumn, start and timeScale. "
                    + "Data in space are { \"field\": \"array\" }, with component and on, or { \"points\": \"file.csv\" }, with column and interpolation."
            ),
            new(
                "mesh",
                "object",
                "A box or a file.",
                [
                    new(
                        "box",
                        "object",
                        "A rectangle or a cuboid.",
                        [
                            new("size", Vector, "The lengths of its sides."),
                            new("cells", Vector, "The number of cells along each side."),
                            new("origin", Vector, "Its lowest corner."),
                            new("pattern", Word, "How squares are cut into triangles.", Words: ["diagonal", "crossed"]),
                        ]
                    ),
                    new("file", Word, "A Gmsh, VTU, XDMF or Exodus II file, relative to the case."),
                    new("regions", Word, "The cell array that numbers the regions of a VTU or an XDMF file."),
                    new("groups", "object", "For each name, a VTU file that holds that boundary or region, or an XDMF file of tags."),
                    new("scale", Real, "A factor on the coordinates."),
                    new("refine", "number", "The number of uniform refinements. A fraction splits only some of the edges."),
                    new("curved", "boolean", "Whether refinement follows the curves of a second-order file. By default it does with accuracy."),
                ]
            ),
            new(
                "geometry",
                Word,
                "What a 2D mesh stands for. In axisymmetry x is the radius, and y the axis.",
                Words: ["plane-strain", "axisymmetric"]
            ),
            new("networks", Vector, "The names of several fluid networks, each with its own pressure."),
            new("materials", Vector, "The materials.", s_material),
            new("gravity", Vector, "The acceleration of gravity. It needs both densities."),
            new("bodyForce", Vector, "Force per volume."),
            ByNetwork(new("source", Real, "Fluid volume per volume and time.")),
            new("heatSource", Real, "Heat per volume and time."),
            new(
                "wells",
                Vector,
                "Point and line sources.",
                [
                    new("at", Vector, "A point."),
                    new("from", Vector, "One end of a line."),
                    new("to", Vector, "The other end."),
                    new("rate", Real, "Volume per time; positive injects."),
                    new("network", Word, "The network that it feeds."),
                    s_during,
                ]
            ),
            new("boundaries", Vector, "Boundary conditions. The rest is free and sealed.", s_boundary),
            new(
                "initial",
                "object",
                "The state at t = 0.",
                [
                    ByNetwork(new("pressure", Real, "A formula, or steady.")),
                    new("temperature", Real, "A formula, or steady. Thermal strains count from it."),
                    new("totalStress", "object", "The total stress that displacement and strain count from.", s_stress),
                    new("effectiveStress", "object", "The same as an effective stress.", s_stress),
                    new(
                        "loads",
                        Word,
                        "Whether the loads arrive at t = 0 or are already in equilibrium.",
                        Words: ["sudden", "settled"]
                    ),
                    new("release", "boolean", "Whether what k0 or a settled stress leaves out of balance acts at t = 0."),
                ]
            ),
            new(
                "exact",
                "object",
                "A known solution, to report errors against.",
                [
                    new("displacement", Vector, "The exact displacement."),
                    ByNetwork(new("pressure", Real, "The exact pressure.")),
                    new("temperature", Real, "The exact temperature."),
                    new("derive", "boolean", "Whether bodyForce, source and heatSource follow from it."),
                ]
            ),
            new(
                "discretization",
                "object",
                "The elements.",
                [
                    new("element", Word, "The orders of displacement and pressure.", Words: ["P1-P1", "P2-P1"]),
                    new("stabilize", "boolean", "Whether P1-P1 is stabilised against pressure oscillations."),
                ]
            ),
            new(
                "accuracy",
                "object",
                "How close to the model's exact solution the results must be, or are.",
                [
                    new("tolerance", Real, "The mesh and the steps are refined until the watched columns are within this fraction of their changes."),
                    new("estimate", "boolean", "Whether to run the case as it is, and estimate the error of its mesh."),
                    new("of", "string array", "The columns of history.csv to watch. By default, the fields at the probes."),
                    new("maxUnknowns", Real, "Where refinement stops. By default, what the memory holds."),
                ]
            ),
            new(
                "time",
                "object",
                "The time stepping.",
                [
                    new("end", Real, "The end time."),
                    new("steady", "boolean", "Whether to find the drained final state, in place of steps."),
                    new("steps", Count, "The number of steps. Give this or tolerance."),
                    new("growth", Real, "The ratio of one step to the last."),
                    new("tolerance", Real, "The relative error allowed in an adaptive step."),
                    new(
                        "couplingTolerance",
                        Real,
                        "How far auto may be from the implicit scheme, as a fraction of a field's largest change."
                    ),
                    new("scheme", Word, "The scheme.", Words: TimeSettings.SchemeNames),
                    new("order", Count, "1 for backward Euler, 2 for BDF2."),
                    new("maxIterations", Count, "A cap on sweeps, Picard iterations or auto's additions; reaching it is accepted."),
                    new("stopWhenUnstable", "boolean", "Whether an unstable run stops at once, or goes on to the end."),
                ]
            ),
            new(
                "solver",
                "object",
                "The linear solvers.",
                [
                    new("tolerance", Real, "The relative true residual of each solve."),
                    new("petsc", "string array object", "PETSc options: as typed, as a list of words, or by name."),
                ]
            ),
            new(
                "output",
                "object",
                "The results.",
                [
                    new("directory", Word, "The folder, relative to the case."),
                    new("fields", Word, "When fields are written.", Words: ["all", "final", "none"]),
                    new("every", Count, "Write fields and profiles at every so many steps."),
                    new("times", Vector, "Write fields and profiles at these times."),
                    new(
                        "probes",
                        Vector,
                        "Points to follow.",
                        [new("name", Word, "Its name in the results."), new("at", Vector, "Its position.")]
                    ),
                    new(
                        "lines",
                        Vector,
                        "Straight lines to write profiles along.",
                        [
                            new("name", Word, "Its file is lines/NAME.csv."),
                            new("from", Vector, "Its first point."),
                            new("to", Vector, "Its last point."),
                            new("points", Count, "The number of evenly spaced points; 101 by default."),
                        ]
                    ),
                    new("checkpointEvery", Count, "Write a checkpoint at every so many steps."),
                    new("checkpointMinutes", Real, "The wall time between checkpoints; 10 by default."),
                ]
            ),
        ]
    );

    public static JsonObject Schema()
    {
        JsonObject schema = SchemaOf(Root);
        schema.Insert(0, "$schema", "https://json-schema.org/draft/2020-12/schema");
        schema["required"] = new JsonArray("mesh", "materials", "time");
        return schema;
    }

    private static Key ByNetwork(Key key) => key with { IsByNetwork = true };

    private static JsonObject SchemaOf(Key key)
    {
        if (key.IsByNetwork)
        {
            var byName = new JsonObject
            {
                ["description"] = "By the names of the networks.",
                ["type"] = "object",
                ["additionalProperties"] = SchemaOf(key.OfOneNetwork),
            };
            return key.Name == "networks"
                ? byName
                : new()
                {
                    ["description"] = key.Meaning,
                    ["anyOf"] = new JsonArray(SchemaOf(key.OfOneNetwork), byName),
                };
        }
        var schema = new JsonObject
        {
            ["description"] = key.Meaning,
            ["type"] = key.Types.Contains(' ')
                ? new JsonArray([.. key.Types.Split(' ').Select(type => (JsonNode)type)])
                : key.Types,
        };
        if (key.Words is not null)
        {
            schema["enum"] = new JsonArray([.. key.Words.Select(word => (JsonNode)word)]);
        }
        if (key.Keys is not null)
        {
            JsonNode holder = key.Types == Vector ? schema["items"] = new JsonObject { ["type"] = "object" } : schema;
            holder["properties"] = new JsonObject(
                key.Keys.Select(inner => KeyValuePair.Create(inner.Name, (JsonNode?)SchemaOf(inner)))
            );
            holder["additionalProperties"] = false;
        }
        return schema;
    }
}
