using System.Runtime.CompilerServices;
using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// How small a difference between two states can be before it means nothing. A field can be zero, as the pressure is in
/// pure shear, and still carry noise from the other one. So each level draws on the sizes of both.
/// </summary>
internal sealed class NoiseLevels
{
    private readonly ReferenceState _reference;
    private readonly HeatBalance? _heat;
    private readonly double _tolerance;

    // What a degree of warming can cause.
    private readonly FieldSizes _perDegree;

    // Over the whole body, in its softest material: how far a unit of pressure moves it.
    private readonly double _displacementPerPressure;

    /// <summary>Collective.</summary>
    /// <param name="tolerance">That of the linear solves.</param>
    [MethodImpl(Kernel.Hot)]
    public NoiseLevels(
        Communicator world,
        Problem problem,
        ReferenceState reference,
        HeatBalance? heat,
        double tolerance
    )
    {
        _heat = heat;
        _reference = reference;
        _tolerance = tolerance;
        CellMaterials materials = problem.Materials;
        double strainPerPressure = 0;
        double undrainedStrainPerPressure = 0;
        for (int cell = 0; cell < problem.Mesh.CellCount; cell++)
        {
            double alpha = Math.Abs(materials.Biot[cell]);
            if (alpha > 0)
            {
                double compliance = alpha * alpha * materials.Softness(cell);
                double undrained = compliance / alpha;
                foreach (Medium fluid in materials.Fluids)
                {
                    undrained += fluid.Storage[cell] / alpha;
                }
                strainPerPressure = double.MaxNative(strainPerPressure, compliance / alpha);
                undrainedStrainPerPressure = double.MaxNative(undrainedStrainPerPressure, undrained);
            }
        }
        Span<double> largest = [strainPerPressure, undrainedStrainPerPressure];
        world.Reduce(largest, Reduction.Max);
        (double[] low, double[] high) = problem.Mesh.Bounds(world);
        double[] extents = [.. high.Zip(low, (to, from) => to - from)];
        _displacementPerPressure = largest[0] * extents.Min();
        PressurePerDisplacement = largest[1] > 0 ? 1 / (largest[1] * extents.Max()) : 0;
        _perDegree = heat is null ? default : ResponseToWarming(world, problem, extents.Min());
    }

    /// <summary>The pressure that a unit displacement stands for, over the whole body and in its softest material.</summary>
    public double PressurePerDisplacement { get; }

    /// <summary>The error that the linear solves leave in fields whose largest values are given.</summary>
    public FieldSizes OfSolves(FieldSizes largest) => OfSolves(largest, _tolerance);

    /// <summary>The same for solves to another tolerance.</summary>
    public FieldSizes OfSolves(FieldSizes largest, double tolerance)
    {
        double pressure = tolerance * largest.Pressure + Accuracy.RoundOff * _reference.Largest.Pressure;
        double displacement = tolerance * largest.Displacement;
        return new FieldSizes(
                displacement + _displacementPerPressure * pressure,
                pressure + PressurePerDisplacement * displacement
            ) + (_heat is null ? default : _heat.Noise(tolerance) * _perDegree);
    }

    // The pressure is the least that any material would reach undrained, so that a stiff one cannot hide a soft one's errors.
    private static FieldSizes ResponseToWarming(Communicator world, Problem problem, double extent)
    {
        CellMaterials materials = problem.Materials;
        double strain = 0;
        double leastPressure = double.PositiveInfinity;
        foreach (int cell in materials.AllCells)
        {
            double swelling = Math.Abs(materials.Heat!.Biot[cell]) * materials.Softness(cell);
            strain = Math.Max(strain, swelling);
            for (int network = 0; network < materials.Fluids.Length; network++)
            {
                Medium fluid = materials.Fluids[network];
                double pressure =
                    (Math.Abs(fluid.ThermalContent[cell]) + fluid.Biot[cell] * swelling)
                    / materials.Capacity(network, cell);
                leastPressure = pressure > 0 ? Math.Min(leastPressure, pressure) : leastPressure;
            }
        }
        leastPressure = world.Reduce(leastPressure, Reduction.Min);
        return new FieldSizes(
            extent * world.Reduce(strain, Reduction.Max),
            double.IsFinite(leastPressure) ? leastPressure : 0,
            temperature: 1
        );
    }
}
