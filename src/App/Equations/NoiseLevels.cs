using System.Runtime.CompilerServices;
using PoroHpc.Physics;

namespace PoroHpc.Equations;

/// <summary>
/// How small a difference between two states can be before it means nothing. A field can be zero, as the pressure is in
/// pure shear, and still carry noise from the other one. So each level draws on the sizes of both.
/// </summary>
internal sealed class NoiseLevels
{
    // Some fifty units of round-off, since a residual sums many terms.
    private const double RoundOffShare = 1e-14;

    private readonly ReferenceState _reference;
    private readonly double _tolerance;

    // Over the whole body, in its softest material: how far a unit of pressure moves it, and the reverse.
    private readonly double _displacementPerPressure;
    private readonly double _pressurePerDisplacement;

    // The pressure that a unit displacement of a single node can cause.
    private readonly double _pressurePerNodalDisplacement;

    /// <summary>Collective.</summary>
    /// <param name="tolerance">That of the linear solves.</param>
    [MethodImpl(Kernel.Hot)]
    public NoiseLevels(Communicator world, Problem problem, ReferenceState reference, double tolerance)
    {
        _reference = reference;
        _tolerance = tolerance;
        CellMaterials materials = problem.Materials;
        double strainPerPressure = 0;
        double undrainedStrainPerPressure = 0;
        double undrainedPressurePerStrain = 0;
        double inverseVolume = 0;
        for (int cell = 0; cell < problem.Mesh.CellCount; cell++)
        {
            double alpha = Math.Abs(materials.Biot[cell]);
            if (alpha > 0)
            {
                double compliance = materials.Compliance(cell);
                double undrained = (compliance + materials.Storage[cell]) / alpha;
                strainPerPressure = double.MaxNative(strainPerPressure, compliance / alpha);
                undrainedStrainPerPressure = double.MaxNative(undrainedStrainPerPressure, undrained);
                undrainedPressurePerStrain = double.MaxNative(undrainedPressurePerStrain, 1 / undrained);
                inverseVolume = double.MaxNative(inverseVolume, 1 / problem.Geometry.Sizes[cell]);
            }
        }
        Span<double> largest =
        [
            strainPerPressure,
            undrainedStrainPerPressure,
            undrainedPressurePerStrain,
            inverseVolume,
        ];
        world.Reduce(largest, Reduction.Max);
        (double[] low, double[] high) = problem.Mesh.Bounds(world);
        double[] extents = [.. high.Zip(low, (to, from) => to - from)];
        _displacementPerPressure = largest[0] * extents.Min();
        _pressurePerDisplacement = largest[1] > 0 ? 1 / (largest[1] * extents.Max()) : 0;
        _pressurePerNodalDisplacement = largest[2] * Math.Pow(largest[3], 1.0 / problem.Mesh.Dimension);
    }

    /// <summary>The error that the linear solves leave in fields whose largest values are given.</summary>
    public FieldSizes OfSolves(FieldSizes largest) => OfSolves(largest, _tolerance);

    /// <summary>The same for solves to another tolerance.</summary>
    public FieldSizes OfSolves(FieldSizes largest, double tolerance)
    {
        double pressure = tolerance * largest.Pressure + RoundOffShare * _reference.Largest.Pressure;
        double displacement = tolerance * largest.Displacement;
        return new FieldSizes(
            displacement + _displacementPerPressure * pressure,
            pressure + _pressurePerDisplacement * displacement
        );
    }

    /// <summary>The change of pressure that rounding alone can cause in a residual of such fields.</summary>
    public double RoundOff(FieldSizes largest) =>
        RoundOffShare * (largest.Pressure + _pressurePerNodalDisplacement * largest.Displacement);
}
