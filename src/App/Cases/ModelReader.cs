using PoroHpc.Formulas;
using PoroHpc.Physics;

namespace PoroHpc.Cases;

/// <summary>Reads the keys that describe the continuous problem.</summary>
internal sealed class ModelReader(Section root, int dimension)
{
    private const Dependence Anywhere = Dependence.Space | Dependence.Time;

    public Model Read(string path)
    {
        double[]? gravity = root["gravity"].Optional?.Point(dimension);
        Material[] materials = Array.ConvertAll(
            root["materials"].Items,
            material => new MaterialReader(material, dimension).Read(gravity is not null)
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
        ExactSolution? exact = root["exact"].Optional is { } given
            ? new(
                Vector(given["displacement"]),
                given["pressure"].Formula(Anywhere),
                given["derive"].Optional?.Flag() ?? false
            )
            : null;
        if (exact is { Derive: true } && (root["bodyForce"].Optional ?? root["source"].Optional) is { } clash)
        {
            throw clash.Refuse("be left out, since exact.derive computes it");
        }
        Section pressure = root["initial"]["pressure"];
        bool steady =
            pressure.Exists
            && pressure.Text("be a formula, or steady").Trim().Equals("steady", StringComparison.OrdinalIgnoreCase);
        return new Model(
            path,
            dimension,
            materials,
            Array.ConvertAll(root["boundaries"].Items, Boundary),
            Array.ConvertAll(root["wells"].Items, Well),
            gravity,
            root["bodyForce"].Exists ? Vector(root["bodyForce"]) : [],
            root["source"].Optional?.Formula(Anywhere),
            steady ? null : pressure.Optional?.Formula(Anywhere) ?? new Formula(0, pressure.Key),
            Settled: root["initial"]["loads"].Optional?.Word() == 1,
            exact
        );
    }

    private Boundary Boundary(Section entry)
    {
        Section displacement = entry["displacement"];
        Formula?[] components =
            displacement.Exists && !displacement.IsObject
                ? [.. Vector(displacement)]
                : [.. "xyz"[..dimension].Select(axis => displacement[$"{axis}"].Optional?.Formula(Anywhere))];
        if (dimension == 2 && displacement.IsObject && displacement["z"].Exists)
        {
            throw displacement["z"].Refuse("be left out, since the mesh is 2D");
        }
        Plate? plate = entry["plate"].Optional is { } given
            ? new Plate(given["axis"].Word(), given["force"].Formula(Dependence.Time))
            : null;
        if (plate is not null && (plate.Axis == dimension || components[plate.Axis] is not null))
        {
            throw entry["plate"]
                ["axis"]
                .Refuse(
                    plate.Axis == dimension
                        ? "be x or y, since the mesh is 2D"
                        : "not be an axis whose displacement this entry prescribes"
                );
        }
        entry.Either("pressure", "inflow", required: false);
        return new Boundary(
            entry.Key,
            entry["on"].Names(),
            entry["where"].Optional?.Formula(Dependence.Space),
            components,
            entry["traction"].Exists ? Vector(entry["traction"]) : [],
            entry["normalLoad"].Optional?.Formula(Anywhere),
            plate,
            entry["pressure"].Optional?.Formula(Anywhere),
            entry["inflow"].Optional?.Formula(Anywhere)
        );
    }

    private Well Well(Section entry)
    {
        entry.Either("at", "from", required: true);
        entry.Either("at", "to", required: true);
        return new Well(
            entry.Key,
            (entry["at"].Optional ?? entry["from"]).Point(dimension),
            (entry["at"].Optional ?? entry["to"]).Point(dimension),
            entry["rate"].Formula(Dependence.Time)
        );
    }

    private Formula[] Vector(Section section) =>
        Array.ConvertAll(section.Vector(dimension), item => item.Formula(Anywhere));
}
