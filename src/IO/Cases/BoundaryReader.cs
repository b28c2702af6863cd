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
        string[] on = entry["on"].Names();
        Formula? where = entry["where"].Optional?.Formula(Dependence.Space);
        Leak?[] leaks = Array.ConvertAll(networks.Split(entry["leak"]), leak => leak?.Leak());
        IBoundaryTerm?[] terms =
        [
            Given(FieldKind.Displacement, displacement),
            Value("normalDisplacement") is { } slide ? new Roller(slide) : null,
            Flux(FieldKind.Displacement, entry["traction"].Exists ? [.. entry["traction"].Formulas(dimension, Anywhere)] : []),
            Value("normalLoad") is { } load ? new NormalLoad(load) : null,
            Plate(displacement),
            entry["spring"].Exists ? new Spring(PerArea(entry["spring"])) : null,
            Given(FieldKind.Pressure, ByNetwork("pressure")),
            Given(FieldKind.Temperature, [Value("temperature")]),
            Flux(FieldKind.Pressure, ByNetwork("inflow")),
            leaks.Any(leak => leak is not null) ? new LeakyFace(leaks) : null,
            Flux(FieldKind.Temperature, [Value("heatFlux")]),
        ];
        var boundary = new Boundary(entry.Key, on, where, During(entry), [.. terms.OfType<IBoundaryTerm>()]);
        // Loads come and go with their formulas, and need no stage of their own.
        return boundary.IsOnlyLoads ? boundary with { Terms = Array.ConvertAll(boundary.Terms, term => term.LoadDuring(boundary.During)!) } : boundary;
    }

    private static GivenValues? Given(FieldKind field, Formula?[] values) => values.Any(value => value is not null) ? new(field, values) : null;

    private static Flux? Flux(FieldKind field, Formula?[] values) => values.Any(value => value is not null) ? new(field, values) : null;

    private Formula? Value(string key) => entry[key].Optional?.Formula(Anywhere);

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

    // One coefficient along the normal, or one for each axis.
    private Formula[] PerArea(Section key) =>
        Array.ConvertAll(key.IsList ? key.Vector(dimension) : [key], value => value.Formula(Dependence.Space, Interval.NotNegative));
}
