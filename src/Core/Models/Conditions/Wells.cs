using PoroHpc.Fem;
using PoroHpc.Meshes;

namespace PoroHpc.Models;

/// <summary>Spreads a well's rate over the vertices around it, evenly along its length.</summary>
internal sealed class Wells(Communicator world, Problem problem)
{
    /// <summary>The least fraction of a well that must lie inside the mesh: all of it, but for round-off.</summary>
    private const double Whole = 1 - 1e-5;

    private readonly CellFinder _cells = new(problem.Mesh, problem.Geometry);
    private MeshSurface? _surface;

    /// <summary>The fraction of the rate for each owned vertex that has one. Collective.</summary>
    /// <remarks>An end that is outside the mesh by a fraction of a cell moves to the nearest point of the boundary.</remarks>
    public Dictionary<int, double> Weights(Well well)
    {
        (Dictionary<int, double> weights, double inside) = Spread(well.From, well.To);
        if (inside < Whole)
        {
            (weights, inside) = SpreadFromBoundary(well, inside);
        }
        return weights.ToDictionary(weight => weight.Key, weight => weight.Value / inside);
    }

    // Moves the ends that are just outside onto the boundary, and refuses the well if that is not enough.
    private (Dictionary<int, double> Weights, double Inside) SpreadFromBoundary(Well well, double insideAsGiven)
    {
        MeshSurface surface = _surface ??= new MeshSurface(problem.Mesh, problem.Geometry);
        if (well.From.SequenceEqual(well.To))
        {
            SurfacePoint nearest = surface.Nearest(world, well.From);
            return nearest.IsWithinReach
                ? AtSurfacePoint(nearest)
                : throw new InputFailure($"{well.Key} is at {Words.Point(well.From)}, {nearest.DescribeMiss()}");
        }
        double[] Moved(double[] end)
        {
            bool isOutside = Spread(end, end).Inside < Whole;
            SurfacePoint nearest = surface.Nearest(world, end);
            return isOutside && nearest.IsWithinReach ? nearest.Position : end;
        }
        (Dictionary<int, double> weights, double inside) = Spread(Moved(well.From), Moved(well.To));
        return inside >= Whole
            ? (weights, inside)
            : throw new InputFailure(
                $"{well.Key} runs from {Words.Point(well.From)} to {Words.Point(well.To)}, and "
                    + $"{Words.Number(100 * (1 - insideAsGiven), 3)}% of that is outside the mesh"
            );
    }

    // The values of the basis functions at a boundary point. The rank that holds its cell tells the vertices' owners.
    private (Dictionary<int, double> Weights, double Inside) AtSurfacePoint(SurfacePoint at)
    {
        Numbering numbering = problem.Mesh.Vertices.Numbering;
        double[] values = new double[problem.Mesh.CornerCount];
        long[] vertices = [];
        if (at.Cell >= 0)
        {
            problem.Geometry.Barycentric(at.Cell, at.Position, values);
            vertices = Array.ConvertAll(problem.Mesh.Corners(at.Cell).ToArray(), numbering.Global);
        }
        int holder = (int)world.Reduce(at.Cell >= 0 ? world.Rank : 0L, Reduction.Max);
        values = world.Broadcast(values, holder);
        vertices = world.Broadcast(vertices, holder);
        Dictionary<int, double> weights = [];
        for (int a = 0; a < vertices.Length; a++)
        {
            if (numbering.Owner(vertices[a]) == world.Rank)
            {
                weights[numbering.Local(vertices[a])] = values[a];
            }
        }
        return (weights, values.Sum());
    }

    // The mean of each owned vertex's basis function along a line, and the fraction of the line that is inside the mesh.
    // The basis is continuous, so where the line runs along a face or an edge any one of the cells there will do. A rank
    // holds every cell in which one of its vertices has a weight, so no ranks need to agree on the choice.
    private (Dictionary<int, double> Weights, double Inside) Spread(double[] from, double[] to)
    {
        Dictionary<int, double> weights = [];
        double covered = 0;
        double sum = 0;
        foreach (Crossing crossing in Crossings(from, to).OrderBy(crossing => crossing.Enter))
        {
            double start = Math.Max(covered, crossing.Enter);
            if (start >= crossing.Leave)
            {
                continue;
            }
            double middle = (start + crossing.Leave) / 2;
            ReadOnlySpan<int> vertices = problem.Mesh.Corners(crossing.Cell);
            for (int a = 0; a < vertices.Length; a++)
            {
                if (vertices[a] < problem.Mesh.OwnedVertices)
                {
                    double value = crossing.From[a] + middle * (crossing.To[a] - crossing.From[a]);
                    double weight = (crossing.Leave - start) * value;
                    weights[vertices[a]] = weights.GetValueOrDefault(vertices[a]) + weight;
                    sum += weight;
                }
            }
            covered = crossing.Leave;
        }
        return (weights, world.Reduce(sum, Reduction.Sum));
    }

    private List<Crossing> Crossings(double[] from, double[] to)
    {
        Span<double> start = stackalloc double[problem.Mesh.CornerCount];
        Span<double> end = stackalloc double[problem.Mesh.CornerCount];
        List<Crossing> crossings = [];
        foreach (int cell in _cells.Near(from, to))
        {
            problem.Geometry.Barycentric(cell, from, start);
            problem.Geometry.Barycentric(cell, to, end);
            (double enter, double leave) = Segment.Clip(start, end, CellFinder.Tolerance);
            if (enter < leave)
            {
                crossings.Add(new Crossing(cell, enter, leave, start.ToArray(), end.ToArray()));
            }
        }
        return crossings;
    }

    /// <summary>The stretch of a line inside a cell, and the barycentric coordinates there of the line's two ends.</summary>
    private sealed record Crossing(int Cell, double Enter, double Leave, double[] From, double[] To);
}
