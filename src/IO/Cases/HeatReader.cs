using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Cases;

/// <summary>Reads whether a case has heat, and the keys at its top that describe it.</summary>
internal static class HeatReader
{
    /// <summary>Null if no material has <c>thermal</c>. No other key may then speak of heat.</summary>
    public static Heat? Read(Section root, Material[] materials)
    {
        if (Array.TrueForAll(materials, material => material.Thermal is null))
        {
            IEnumerable<Section> keys = root["boundaries"]
                .Items.SelectMany(entry => (Section[])[entry["temperature"], entry["heatFlux"]])
                .Concat([root["heatSource"], root["initial"]["temperature"], root["exact"]["temperature"]]);
            return keys.FirstOrDefault(key => key.Exists) is { } stray
                ? throw stray.Refuse("be left out, since no material has thermal")
                : null;
        }
        if (Array.FindIndex(materials, material => material.Thermal is null) is int lacking and >= 0)
        {
            throw root["materials"].Items[lacking]["thermal"].Refuse("be given, since another material has it");
        }
        if (root["definitions"].Members.FirstOrDefault(member => member.Name == "temperature").Value is { } definition)
        {
            throw new InputFailure(
                $"{definition.Key} would hide the temperature that this case solves for; choose another name"
            );
        }
        return new Heat(
            root["heatSource"].Optional?.Formula(Dependence.Space | Dependence.Time),
            Initial(root, materials)
        );
    }

    private static Formula? Initial(Section root, Material[] materials)
    {
        Section initial = root["initial"]["temperature"];
        if (initial.IsSteady)
        {
            return root["exact"]["derive"].Optional?.Flag() == true
                    ? throw initial.Refuse("be a formula, since exact.derive needs its derivatives")
                : Array.Exists(materials, material => double.IsFinite(material.During.From))
                    ? throw initial.Refuse(
                        "be a formula, since it also gives the temperature of the material that is placed later"
                    )
                : null;
        }
        Expr value = initial.Optional?.Formula(Dependence.Space | Dependence.Time).Value.Replace((Expr.Time, 0)) ?? 0;
        return value.Uses(Dependence.Time) ? throw initial.Refuse("not use a table") : new Formula(value, initial.Key);
    }
}
