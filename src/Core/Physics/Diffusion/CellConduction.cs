using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// What cells give to <see cref="ConductionOperator"/> at their permeability of zero strain: their element terms. A cell has one for
/// each edge, in the order of <see cref="Simplex.EdgeCorners"/>. If gravity or a reference pressure drives a flow, one
/// follows for the inflow at each corner but the last.
/// </summary>
internal sealed class CellConduction(Problem problem, Medium fluid, bool hasInflow)
{
    /// <summary>The number of a cell's terms.</summary>
    public int Width { get; } = Simplex.EdgeCount(problem.Mesh.Dimension) + (hasInflow ? problem.Mesh.Dimension : 0);

    /// <param name="referencePressure">With current ghosts, or empty for zero.</param>
    public void Write(ReadOnlySpan<int> cells, ReadOnlySpan<double> referencePressure, Span<double> terms)
    {
        if (problem.Mesh.Dimension == 2)
        {
            Write<Plane>(cells, referencePressure, terms);
        }
        else
        {
            Write<Solid>(cells, referencePressure, terms);
        }
    }

    // Gradients of linear functions are constant, so a cell gives the edge ab the entry (volume κ/η ∇N_a)·∇N_b.
    [MethodImpl(Kernel.Hot)]
    private void Write<T>(ReadOnlySpan<int> cells, ReadOnlySpan<double> referencePressure, Span<double> terms)
        where T : struct, IDimension
    {
        int cornerCount = T.Value + 1;
        ReadOnlySpan<double> coordinates = problem.Mesh.Vertices.Coordinates;
        ReadOnlySpan<int> cellCorners = problem.Mesh.Cells;
        double[] volumes = problem.Geometry.Volumes;
        for (int n = 0; n < cells.Length; n++)
        {
            int cell = cells[n];
            ReadOnlySpan<int> corners = cellCorners.Slice(cell * cornerCount, cornerCount);
            var shape = new CellShape<T>(coordinates, corners);
            double scale = volumes[cell] / fluid.Viscosity[cell];
            Triple<T> flux0 = Flux(scale, shape.Grad0, cell);
            Triple<T> flux1 = Flux(scale, shape.Grad1, cell);
            Triple<T> flux2 = Flux(scale, shape.Grad2, cell);

            Span<double> own = terms.Slice(n * Width, Width);
            own[0] = flux0 * shape.Grad1;
            own[1] = flux1 * shape.Grad2;
            own[2] = flux0 * shape.Grad2;
            if (T.Value == 3)
            {
                own[3] = flux0 * shape.Grad3;
                own[4] = flux1 * shape.Grad3;
                own[5] = flux2 * shape.Grad3;
            }

            if (hasInflow)
            {
                // Weight and pressure gradient nearly cancel in a fluid at rest, so they meet before anything is summed.
                Triple<T> drive = default;
                if (problem.Model.Gravity is { } gravity)
                {
                    drive = fluid.Density[cell] * Triple<T>.At(gravity, 0);
                }
                if (!referencePressure.IsEmpty)
                {
                    drive -= shape.Gradient(referencePressure, corners);
                }
                new Triple<T>(flux0 * drive, flux1 * drive, flux2 * drive).CopyTo(own[^T.Value..]);
            }
        }
    }

    [MethodImpl(Kernel.Inline)]
    private Triple<T> Flux<T>(double scale, Triple<T> gradient, int cell)
        where T : struct, IDimension =>
        fluid.IsIsotropic
            ? scale * fluid.Permeability[0][cell] * gradient
            : scale * fluid.PermeabilityTimes(gradient, cell);
}
