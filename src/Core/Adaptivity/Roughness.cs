using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Adaptivity;

/// <summary>
/// What the elements miss of a field, as far as they show it (Zienkiewicz and Zhu): how far a cell's gradient at a corner
/// is from the mean of the cells around that corner, along each edge that meets there. Nothing here communicates.
/// </summary>
internal sealed class Roughness(Problem problem)
{
    // A gradient may rightly jump between materials. But in a layer of one cell, that jump is all that shows of its error.
    // A softer or tighter material counts less still, by the ratio of their moduli, since its gradient is larger by as much.
    private const double WeightOfOtherMaterials = 0.1;

    private readonly CellLookup _cells = new(problem.Mesh.Cells, problem.Mesh.CornerCount, problem.Mesh.OwnedVertices);

    /// <summary>For each of the mesh's edges, the energy product of the roughness of x and z at its owned ends. Both need current ghosts.</summary>
    /// <param name="span">The time τ in the energy of a field that diffuses, ∫ capacity x z + τ ∇x·κ∇z. Null for a steady state.</param>
    public double[] Products(AllFields x, AllFields z, double? span)
    {
        CellMaterials materials = problem.Materials;
        // A parabola's mean square is about a tenth of that of its slope times its length.
        double Diffusing(Medium medium, double capacity, int cell, Vector3 along) =>
            (span is null ? 0 : capacity / 10) + (span ?? 1) * (along * (medium.PermeabilityTensor(cell) * along)) / (medium.Viscosity[cell] * Math.Pow(along * along, 2));
        double Elastic(int cell, int axis, Vector3 along) =>
            (materials.Shear[cell] + (materials.Lambda[cell] + materials.Shear[cell]) * along[axis] * along[axis] / (along * along)) / (along * along);
        double Flowing(int cell, int network, Vector3 along) => Diffusing(materials.Fluids[network], materials.Capacity(network, cell), cell, along);
        double[] onEdges = new double[problem.Mesh.Edges.Count];
        AddProducts(problem.Displacement, x.Displacement, z.Displacement, cell => materials.Shear[cell], Elastic, onEdges);
        AddProducts(problem.Pressure, x.Pressure, z.Pressure, cell => materials.Fluids.Sum(fluid => Conductivity(fluid, cell)), Flowing, onEdges);
        if (materials.Heat is { } heat)
        {
            AddProducts(problem.Scalars, x.Temperature, z.Temperature, cell => Conductivity(heat, cell), (cell, _, along) => Diffusing(heat, heat.Storage[cell], cell, along), onEdges);
        }
        return onEdges;
    }

    private static double Conductivity(Medium medium, int cell) => medium.PermeabilityTensor(cell).Trace / medium.Viscosity[cell];

    // The stiffness is the energy per volume of a unit difference in one component of the field, along a vector in a cell.
    [MethodImpl(Kernel.Hot)]
    private void AddProducts(Space space, Vec x, Vec z, Func<int, double> modulus, Func<int, int, Vector3, double> stiffness, double[] onEdges)
    {
        (Mesh mesh, int width) = (problem.Mesh, space.Components);
        int edges = Simplex.EdgeCount(mesh.Dimension);
        BasisPoint[] corners = [.. Enumerable.Range(0, mesh.CornerCount).Select(a => space.Basis.At([.. Enumerable.Range(0, mesh.CornerCount).Select(b => a == b ? 1.0 : 0)]))];
        Vector3[] gradients = [];
        Span<Vector3> mean = stackalloc Vector3[2 * width];
        for (int vertex = 0; vertex < mesh.OwnedVertices; vertex++)
        {
            ReadOnlySpan<int> around = _cells.Around(vertex);
            gradients = gradients.Length < around.Length * mean.Length ? new Vector3[2 * around.Length * mean.Length] : gradients;
            for (int k = 0; k < around.Length; k++)
            {
                Gradients(space, around[k], corners[mesh.Corners(around[k]).IndexOf(vertex)], x.Local, z.Local, gradients.AsSpan(k * mean.Length, mean.Length));
            }
            for (int k = 0, material = -1; k < around.Length; k++)
            {
                int cell = around[k];
                if (material != problem.Materials.MaterialOf[cell])
                {
                    material = problem.Materials.MaterialOf[cell];
                    Mean(around, cell, modulus, gradients, mean);
                }
                for (int e = 0; e < edges; e++)
                {
                    (int from, int to) = (mesh.Corners(cell)[Simplex.EdgeCorners[2 * e]], mesh.Corners(cell)[Simplex.EdgeCorners[2 * e + 1]]);
                    Vector3 along = mesh.Point(to) - mesh.Point(from);
                    for (int i = 0; i < width && (from == vertex || to == vertex); i++)
                    {
                        double product = (gradients[k * mean.Length + i] - mean[i]) * along * ((gradients[k * mean.Length + width + i] - mean[width + i]) * along);
                        onEdges[mesh.Edges.OfCell[cell * edges + e]] += problem.Geometry.Volumes[cell] * stiffness(cell, i, along) * Math.Abs(product);
                    }
                }
            }
        }
    }

    // Those of each component of x, and then of z.
    [MethodImpl(Kernel.Hot)]
    private void Gradients(Space space, int cell, BasisPoint corner, ReadOnlySpan<double> x, ReadOnlySpan<double> z, Span<Vector3> gradients)
    {
        (Tensor inverseJacobian, int width) = (problem.Geometry.InverseJacobian(cell), space.Components);
        ReadOnlySpan<int> nodes = space.NodesOf(cell);
        for (int i = 0; i < width; i++)
        {
            (Vector3 ofX, Vector3 ofZ) = (default, default);
            for (int a = 0; a < nodes.Length; a++)
            {
                (ofX, ofZ) = (ofX + x[nodes[a] * width + i] * corner.Gradients[a], ofZ + z[nodes[a] * width + i] * corner.Gradients[a]);
            }
            (gradients[i], gradients[width + i]) = (ofX * inverseJacobian, ofZ * inverseJacobian);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void Mean(ReadOnlySpan<int> around, int cell, Func<int, double> modulus, Vector3[] gradients, Span<Vector3> mean)
    {
        mean.Clear();
        double total = 0;
        for (int k = 0; k < around.Length; k++)
        {
            bool isAlike = problem.Materials.MaterialOf[around[k]] == problem.Materials.MaterialOf[cell];
            double weight = problem.Geometry.Sizes[around[k]] * (isAlike ? 1 : WeightOfOtherMaterials * (modulus(around[k]) < modulus(cell) ? modulus(around[k]) / modulus(cell) : 1));
            total += weight;
            for (int i = 0; i < mean.Length && weight > 0; i++)
            {
                mean[i] += weight / total * (gradients[k * mean.Length + i] - mean[i]);
            }
        }
    }
}
