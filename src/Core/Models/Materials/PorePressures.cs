using System.Runtime.CompilerServices;
using PoroHpc.Fem;

namespace PoroHpc.Models;

/// <summary>Reads a field of the networks' pressures: each one's, their push on the skeleton, and their mean weighted by α.</summary>
internal sealed class PorePressures
{
    private readonly Problem _problem;
    private readonly Medium[] _fluids;

    // Each network's weight in the mean, at each local vertex. Empty for one network.
    private readonly double[] _weights = [];

    /// <summary>Collective. The methods are not, and need current ghosts.</summary>
    public PorePressures(Communicator world, Problem problem)
    {
        _problem = problem;
        _fluids = problem.Materials.Fluids;
        int count = _fluids.Length;
        if (count > 1)
        {
            double[] volumes = problem.Geometry.Lumped(_ => 1);
            double[] weights = Components.Join(count, network =>
                problem.Geometry.Lumped(cell => Weight(network, cell))
            );
            for (int unknown = 0; unknown < weights.Length; unknown++)
            {
                weights[unknown] = weights[unknown] > 0 ? weights[unknown] / volumes[unknown / count] : 0;
            }
            _weights = problem.Scalars.Numbering.WithGhosts<double>(world, weights, count);
        }
    }

    /// <summary>A network's weight in the mean in a cell. All are equal where α is 0.</summary>
    public double Weight(int network, int cell) =>
        _problem.Materials.Biot[cell] is > 0 and double sum ? _fluids[network].Biot[cell] / sum : 1.0 / _fluids.Length;

    /// <summary>One network's pressure at a point of a cell.</summary>
    [MethodImpl(Kernel.Inline)]
    public double At(ReadOnlySpan<double> pressure, int network, int cell, double[] barycentric)
    {
        ReadOnlySpan<int> corners = _problem.Mesh.Corners(cell);
        double sum = 0;
        for (int a = 0; a < corners.Length; a++)
        {
            sum += barycentric[a] * pressure[corners[a] * _fluids.Length + network];
        }
        return sum;
    }

    /// <summary>Σ αᵢ pᵢ: the part of the stress that the fluids carry.</summary>
    [MethodImpl(Kernel.Hot)]
    public double StressAt(ReadOnlySpan<double> pressure, int cell, double[] barycentric)
    {
        double sum = 0;
        for (int network = 0; network < _fluids.Length; network++)
        {
            sum += _fluids[network].Biot[cell] * At(pressure, network, cell, barycentric);
        }
        return sum;
    }

    public double MeanAt(ReadOnlySpan<double> pressure, int cell, double[] barycentric)
    {
        double sum = 0;
        for (int network = 0; network < _fluids.Length; network++)
        {
            sum += Weight(network, cell) * At(pressure, network, cell, barycentric);
        }
        return sum;
    }

    /// <summary>The mean at a local vertex. On an interface it draws on the materials of both sides.</summary>
    [MethodImpl(Kernel.Inline)]
    public double MeanAt(ReadOnlySpan<double> pressure, int vertex) =>
        _fluids.Length == 1
            ? pressure[vertex]
            : Rows.Dot(_weights.AsSpan(vertex * _fluids.Length, _fluids.Length), pressure[(vertex * _fluids.Length)..]);
}
