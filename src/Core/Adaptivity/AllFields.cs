using PoroHpc.Models;
using PoroHpc.Stepping;

namespace PoroHpc.Adaptivity;

/// <summary>A displacement, the pressures and a temperature, which stays zero in a model without heat. They are the caller's to dispose.</summary>
internal sealed class AllFields(Problem problem) : IDisposable
{
    public Vec Displacement { get; } = problem.Displacement.CreateVector();

    public Vec Pressure { get; } = problem.Pressure.CreateVector();

    public Vec Temperature { get; } = problem.Scalars.CreateVector();

    public Vec this[FieldKind field] =>
        field switch
        {
            FieldKind.Displacement => Displacement,
            FieldKind.Pressure => Pressure,
            _ => Temperature,
        };

    public void CopyFrom(Snapshot state)
    {
        state.Displacement.Local.CopyTo(Displacement.Local);
        state.Pressure.Local.CopyTo(Pressure.Local);
        state.Temperature?.Local.CopyTo(Temperature.Local);
    }

    public void Dispose()
    {
        Displacement.Dispose();
        Pressure.Dispose();
        Temperature.Dispose();
    }
}
