using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Models;
using PoroHpc.Stepping;

namespace PoroHpc.Cases;

/// <summary>Reads the keys that describe the continuous problem.</summary>
internal sealed class ModelReader(Section root, int dimension)
{
    private const Dependence Anywhere = Dependence.Space | Dependence.Time;

    private readonly NetworkNames _networks = new(root["networks"]);

    public Model Read(string path, TimeSettings time)
    {
        double[]? gravity = root["gravity"].Optional?.Point(dimension);
        Section pressure = root["initial"]["pressure"];
        bool hasSteadyFlow = time.IsSteady || pressure.IsSteady;
        Material[] materials = Array.ConvertAll(root["materials"].Items, material =>
            new MaterialReader(material, dimension, _networks).Read(gravity, hasSteadyFlow)
        );
        if (materials.Length == 0)
        {
            throw root["materials"].Refuse("list at least one material");
        }
        if (
            materials.Where(material => material.Regions.Length == 0 && material.Where is null).ElementAtOrDefault(1) is
            { } second
        )
        {
            throw new InputFailure(
                $"{second.Key} is the second material without a region; only one can be everywhere else"
            );
        }
        Heat? heat = HeatReader.Read(root, materials);
        ExactSolution? exact = root["exact"].Optional is { } given
            ? new(
                given["displacement"].Formulas(dimension, Anywhere),
                Array.ConvertAll(_networks.Split(given["pressure"], needsAll: true), value => value!.Formula(Anywhere)),
                heat is null ? null : given["temperature"].Formula(Anywhere),
                given["derive"].Optional?.Flag() ?? false
            )
            : null;
        if (
            exact is { Derive: true }
            && (root["bodyForce"].Optional ?? root["source"].Optional ?? root["heatSource"].Optional) is { } clash
        )
        {
            throw clash.Refuse("be left out, since exact.derive computes it");
        }

        var model = new Model(
            path,
            dimension,
            materials,
            Array.ConvertAll(root["boundaries"].Items, entry => new BoundaryReader(entry, dimension, _networks).Read()),
            Array.ConvertAll(root["wells"].Items, Well),
            gravity,
            root["bodyForce"].Exists ? root["bodyForce"].Formulas(dimension, Anywhere) : [],
            root["source"].Exists ? ZeroUnlessGiven(root["source"]) : [],
            pressure.IsSteady ? null : ZeroUnlessGiven(pressure),
            Settled: root["initial"]["loads"].Optional?.Word() == 1,
            exact
        )
        {
            IsAxisymmetric = IsAxisymmetric(gravity),
            IsSteady = time.IsSteady,
            Duration = time.IsSteady ? double.PositiveInfinity : time.End,
            Networks = _networks.All,
            Heat = heat,
            InitialStress = InitialStress(),
            SaysWhenLoadsArrive = root["initial"]["loads"].Exists,
            AsksForRelease = root["initial"]["release"].Optional?.Flag() ?? false,
        };
        RefuseContradictions(model);
        return model;
    }

    private bool IsAxisymmetric(double[]? gravity)
    {
        Section geometry = root["geometry"];
        bool isAxisymmetric = geometry.Optional?.Word() == 1;
        if (geometry.Exists && dimension == 3)
        {
            throw geometry.Refuse("be left out, since the mesh is 3D");
        }
        return isAxisymmetric && gravity is [not 0, _]
            ? throw root["gravity"]
                .Items[0]
                .Refuse("be 0, since gravity must act along the axis of an axisymmetric model")
            : isAxisymmetric;
    }

    private InitialStress? InitialStress()
    {
        root["initial"].Either("totalStress", "effectiveStress", required: false);
        Section? total = root["initial"]["totalStress"].Optional;
        if ((total ?? root["initial"]["effectiveStress"].Optional) is not { } stress)
        {
            return null;
        }
        Section[] given = Array.ConvertAll(Tensor.ComponentNames, name => stress[name.ToLowerInvariant()]);
        Formula[] components = Array.ConvertAll(given, component =>
            component.Optional?.Formula(Dependence.Space) ?? new Formula(0, component.Key)
        );
        int outOfPlane = Array.FindIndex(components, 2 * dimension, component => !component.Value.Is(0));
        return outOfPlane < 0
            ? new InitialStress(components, IsTotal: total is not null)
            : throw given[outOfPlane].Refuse("be 0, since the mesh is 2D");
    }

    private static void RefuseDerivativesOfData(Model model, IEnumerable<Formula> exact)
    {
        IEnumerable<Formula> derived = model.Exact is { Derive: true }
            ? model
                .Materials.SelectMany(material =>
                    material.Coefficients.Select(value => new Formula(value, material.Key))
                )
                .Append(model.Heat?.InitialTemperature)
                .OfType<Formula>()
            : [];
        if (exact.Concat(derived).FirstOrDefault(formula => formula.Value.HasData) is { } sampled)
        {
            throw new InputFailure(
                $"{sampled.Key} uses a field or a table of points, and exact needs its derivatives; write it as a formula of x, y and z"
            );
        }
    }

    private void RefuseContradictions(Model model)
    {
        if (
            model.InitialStress is { } stress
            && Array.Find(model.Materials, material => material.K0 is not null) is { } settling
        )
        {
            throw new InputFailure(
                $"{settling.K0!.Key} and initial.{(stress.IsTotal ? "total" : "effective")}Stress both state the initial stress; give one"
            );
        }
        bool lawFeelsWeight = model.Gravity is not null && model.LawsUseStress;
        if (
            model.Exact is { Derive: true }
            && (model.InitialStress is not null || model.HasChangingCells || lawFeelsWeight)
        )
        {
            throw root["exact"]
                ["derive"]
                .Refuse(
                    "be false with an initial stress, with materials that come or go, or with meanStress under gravity"
                );
        }
        if (model.Exact is { Derive: true } && Array.Find(model.Materials, material => material.Skeleton is not IsotropicSkeleton) is { } other)
        {
            throw root["exact"]["derive"].Refuse($"be false, since the skeleton of {other.Key} is not isotropic");
        }
        IEnumerable<Formula> exact = model.Exact?.Formulas ?? [];
        RefuseDerivativesOfData(model, exact);
        bool changes =
            model.Changes.Length > 0
            || model.Data.Concat(exact.Select(formula => formula.Value)).Any(value => value.Uses(Dependence.Time));
        if (model.IsSteady && changes && !root["time"]["end"].Exists)
        {
            throw root["time"]
                ["end"]
                .Refuse("be given, since the data change with time and time.steady takes them at the end");
        }
    }

    private Well Well(Section entry)
    {
        entry.Either("at", "from", required: true);
        entry.Either("at", "to", required: true);
        Period during = BoundaryReader.During(entry);
        return new Well(
            entry.Key,
            (entry["at"].Optional ?? entry["from"]).Point(dimension),
            (entry["at"].Optional ?? entry["to"]).Point(dimension),
            during.Confine(entry["rate"].Formula(Dependence.Time)),
            during,
            _networks.All.Length > 1 || entry["network"].Exists ? _networks.Find(entry["network"]) : 0
        );
    }

    private Formula[] ZeroUnlessGiven(Section byNetwork) =>
        Array.ConvertAll(_networks.Split(byNetwork), value =>
            value is { IsSteady: true } && byNetwork.IsObject
                ? throw value.Refuse("be a formula; only initial.pressure as a whole can be steady")
                : value?.Formula(Anywhere) ?? new Formula(0, byNetwork.Key)
        );
}
