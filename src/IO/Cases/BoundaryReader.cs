using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Cases;

/// <summary>Reads one entry of <c>boundaries</c>.</summary>
internal sealed class BoundaryReader(Section entry, int dimension, NetworkNames networks)
{
    private const Dependence Anywhere = Dependence.Space | Dependence.Time;

    /// <summary>When a boundary or a well acts. One that begins at t = 0 is there from the start, like one without a time.</summary>
    public static Period During(Section entry) =>
        entry["during"].Period() is var period && period.From == 0
            ? period with
            {
                From = double.NegativeInfinity,
            }
            : period;

    public Boundary Read()
    {
        Formula?[] displacement = Displacement();
        ExcludeWithPressure("inflow");
        ExcludeWithPressure("leak");
        entry.Either("temperature", "heatFlux", required: false);
        entry.Either("plate", "normalDisplacement", required: false);
        var boundary = new Boundary(
            entry.Key,
            entry["on"].Names(),
            entry["where"].Optional?.Formula(Dependence.Space),
            displacement,
            entry["traction"].Exists ? entry["traction"].Formulas(dimension, Anywhere) : [],
            entry["normalLoad"].Optional?.Formula(Anywhere),
            Plate(displacement),
            ByNetwork("pressure"),
            ByNetwork("inflow"),
            Array.ConvertAll(networks.Split(entry["leak"]), leak => leak?.Leak())
        )
        {
            NormalDisplacement = entry["normalDisplacement"].Optional?.Formula(Anywhere),
            Spring = Spring(entry["spring"]),
            Temperature = entry["temperature"].Optional?.Formula(Anywhere),
            HeatFlux = entry["heatFlux"].Optional?.Formula(Anywhere),
            During = During(entry),
        };
        return boundary.IsOnlyLoads ? Confined(boundary) : boundary;
    }

    // Loads come and go with their formulas, and need no stage of their own.
    private static Boundary Confined(Boundary boundary) =>
        boundary with
        {
            Traction = Array.ConvertAll(boundary.Traction, boundary.During.Confine),
            NormalLoad = boundary.NormalLoad is { } load ? boundary.During.Confine(load) : null,
            Inflow = Array.ConvertAll(boundary.Inflow, inflow =>
                inflow is null ? null : boundary.During.Confine(inflow)
            ),
            HeatFlux = boundary.HeatFlux is { } flux ? boundary.During.Confine(flux) : null,
        };

    private Formula?[] ByNetwork(string key) =>
        Array.ConvertAll(networks.Split(entry[key]), value => value?.Formula(Anywhere));

    private void ExcludeWithPressure(string key)
    {
        if (!networks.Exist)
        {
            entry.Either("pressure", key, required: false);
        }
        foreach (
            (Section? pressure, Section? other) in networks.Split(entry["pressure"]).Zip(networks.Split(entry[key]))
        )
        {
            if (pressure is not null && other is not null)
            {
                throw other.Refuse("be left out, since the entry prescribes that network's pressure");
            }
        }
    }

    private Formula?[] Displacement()
    {
        Section displacement = entry["displacement"];
        if (dimension == 2 && displacement.IsObject && displacement["z"].Exists)
        {
            throw displacement["z"].Refuse("be left out, since the mesh is 2D");
        }
        return displacement.Exists && !displacement.IsObject
            ? [.. displacement.Formulas(dimension, Anywhere)]
            : [.. "xyz"[..dimension].Select(axis => displacement[$"{axis}"].Optional?.Formula(Anywhere))];
    }

    private Plate? Plate(Formula?[] displacement)
    {
        if (entry["plate"].Optional is not { } given)
        {
            return null;
        }
        var plate = new Plate(given["axis"].Word(), given["force"].Formula(Dependence.Time));
        return plate.Axis == dimension ? throw given["axis"].Refuse("be x or y, since the mesh is 2D")
            : displacement[plate.Axis] is not null
                ? throw given["axis"].Refuse("not be an axis whose displacement this entry prescribes")
            : plate;
    }

    private Formula[] Spring(Section spring)
    {
        Section[] stiffnesses =
            spring.IsList ? spring.Vector(dimension)
            : spring.Exists ? [spring]
            : [];
        return Array.ConvertAll(stiffnesses, stiffness => stiffness.Formula(Dependence.Space, Interval.NotNegative));
    }
}
