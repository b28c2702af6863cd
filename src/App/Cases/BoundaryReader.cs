using PoroHpc.Formulas;
using PoroHpc.Physics;

namespace PoroHpc.Cases;

/// <summary>Reads one entry of <c>boundaries</c>.</summary>
internal sealed class BoundaryReader(Section entry, int dimension)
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
        entry.Either("pressure", "inflow", required: false);
        entry.Either("pressure", "leak", required: false);
        entry.Either("plate", "normalDisplacement", required: false);
        var boundary = new Boundary(
            entry.Key,
            entry["on"].Names(),
            entry["where"].Optional?.Formula(Dependence.Space),
            displacement,
            entry["traction"].Exists ? Vector(entry["traction"]) : [],
            entry["normalLoad"].Optional?.Formula(Anywhere),
            Plate(displacement),
            entry["pressure"].Optional?.Formula(Anywhere),
            entry["inflow"].Optional?.Formula(Anywhere)
        )
        {
            NormalDisplacement = entry["normalDisplacement"].Optional?.Formula(Anywhere),
            Spring = Spring(entry["spring"]),
            Leak = entry["leak"].Leak(),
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
            Inflow = boundary.Inflow is { } inflow ? boundary.During.Confine(inflow) : null,
        };

    private Formula?[] Displacement()
    {
        Section displacement = entry["displacement"];
        if (dimension == 2 && displacement.IsObject && displacement["z"].Exists)
        {
            throw displacement["z"].Refuse("be left out, since the mesh is 2D");
        }
        return displacement.Exists && !displacement.IsObject
            ? [.. Vector(displacement)]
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

    private Formula[] Vector(Section section) =>
        Array.ConvertAll(section.Vector(dimension), item => item.Formula(Anywhere));
}
