using System.Runtime.CompilerServices;
using PoroHpc.Equations;
using PoroHpc.Physics;
using PoroHpc.Physics.Networks;

namespace PoroHpc.Schemes;

/// <summary>
/// How much of an error each network has. Sweeps and rough elasticity solves leave an error in the stress. A tight network
/// answers that with as much pressure, and one that drains within the step with far less. Every method is collective.
/// </summary>
internal sealed class NetworkResponse
{
    // For what a uniform stress and a rough solve may miss.
    private const double Margin = 2;
    private const double RoughReduction = 0.03;

    // A solution stands until a change of P has moved its residual by this share of the right-hand side, at some unknown.
    private const double MostDrift = 0.3;

    // So rough a solve does not vouch for a smaller response.
    private const double LeastResponse = 1e-3;

    private readonly BiotSystem _system;
    private readonly FlowSolver _flow;

    // The fluid that a unit of stress, or of mean pressure if that pushes harder, drives out of each network.
    private readonly Vec _squeezed;

    // The last solution for that, its product with the P of that time, and its product with the present P.
    private readonly Vec _pressure;
    private readonly Vec _image;
    private readonly Vec _presentImage;
    private FieldSizes? _response;

    public NetworkResponse(BiotSystem system, FlowSolver flow)
    {
        _system = system;
        _flow = flow;
        _squeezed = system.NewPressure();
        _pressure = system.NewPressure();
        _image = system.NewPressure();
        _presentImage = system.NewPressure();
        CellMaterials materials = system.Problem.Materials;
        double[] Squeezed(int network) =>
            MassMatrices.Lumped(system.Problem, cell =>
                materials.Fluids[network].Biot[cell] * Math.Max(1, materials.Biot[cell]) * materials.Softness(cell)
            );
        Components.Join(materials.Fluids.Length, Squeezed).CopyTo(_squeezed.Owned);
    }

    /// <summary>The most pressure that each network gets for a unit error in the stress. It is 1 for the other fields.</summary>
    /// <param name="response">From <see cref="Measure"/>.</param>
    public static FieldSizes OfStress(FieldSizes response) => WithMargin(response);

    /// <summary>Each network's largest pressure under a uniform unit stress, with P as it is prepared.</summary>
    public FieldSizes Measure()
    {
        using Phases.Scope phase = _system.Job.Phases.Enter(Phase.Coupling);
        if (_response is null || HasDrifted())
        {
            _flow.Estimate(_squeezed, _pressure, RoughReduction);
            _flow.Solver.Multiply(_pressure, _image);
            _response = FieldSizes.Max(_system.Norms.LargestPressures(_pressure), new FieldSizes(0, LeastResponse));
        }
        return _response.Value;
    }

    /// <summary>
    /// Each network's share of the largest error that a sweep leaves. It is that network's share of the correction, or its
    /// response to the correction's push on the skeleton. It is 1 for the other fields.
    /// </summary>
    /// <param name="response">From <see cref="Measure"/>.</param>
    /// <param name="correction">z, which is not zero.</param>
    public FieldSizes OfSweep(FieldSizes response, Vec correction)
    {
        FieldSizes own = _system.Norms.LargestPressures(correction);
        FieldSizes shares = 1 / own.Pressure * FieldSizes.Max(own, LargestMean(correction) * response);
        return FieldSizes.Min(WithMargin(shares), new FieldSizes(1, 1, 1));
    }

    private static FieldSizes WithMargin(FieldSizes ofNetworks) =>
        (Margin * ofNetworks) with
        {
            Displacement = 1,
            Temperature = 1,
        };

    [MethodImpl(Kernel.Hot)]
    private bool HasDrifted()
    {
        _flow.Solver.Multiply(_pressure, _presentImage);
        ReadOnlySpan<double> now = _presentImage.Owned;
        ReadOnlySpan<double> then = _image.Owned;
        ReadOnlySpan<double> squeezed = _squeezed.Owned;
        bool hasDrifted = false;
        for (int unknown = 0; unknown < now.Length; unknown++)
        {
            hasDrifted |= Math.Abs(now[unknown] - then[unknown]) > MostDrift * squeezed[unknown];
        }
        return _system.Job.World.Any(hasDrifted);
    }

    [MethodImpl(Kernel.Hot)]
    private double LargestMean(Vec pressure)
    {
        PorePressures pores = _system.Problem.Pores;
        ReadOnlySpan<double> values = pressure.Owned;
        double largest = 0;
        for (int vertex = 0; vertex < _system.Problem.Mesh.OwnedVertices; vertex++)
        {
            largest = double.MaxNative(largest, Math.Abs(pores.MeanAt(values, vertex)));
        }
        return _system.Job.World.Reduce(largest, Reduction.Max);
    }
}
