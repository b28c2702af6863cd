using PoroHpc.Models;
using PoroHpc.Stepping;

namespace PoroHpc.Measures;

/// <summary>The fields at the vertices that results have besides the mean pressure: each named network's, and the temperature.</summary>
internal static class NamedScalars
{
    public static string[] Names(Model model) =>
        [.. model.Networks.Select(name => "pressure." + name), .. model.Heat is null ? [] : (string[])["temperature"]];

    /// <summary>The value of the field with this place among the <see cref="Names"/>, at a local vertex.</summary>
    public static double At(Snapshot state, int field, int vertex)
    {
        int networks = state.Problem.Model.Networks.Length;
        return field < networks
            ? state.Pressure.Local[vertex * networks + field]
            : state.Temperature!.Value.Local[vertex];
    }
}
