using PoroHpc.Fem;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Finds the rigid motions that nothing holds. Each restraint sees one component of every motion. The sum of the products of
/// those is a Gram matrix, whose null space is the motions that no restraint sees.
/// </summary>
internal sealed class FreeMotions
{
    private const double RoundOff = 1e-13;

    private readonly Problem _problem;
    private readonly Bodies _bodies;
    private readonly int _d;
    private readonly int _n;

    // For each body, the Gram matrices of the restraints whose directions are exact, and of those on curved faces. The
    // third is the most that the latter would see of a motion that only slides along those faces.
    private readonly double[] _exact;
    private readonly double[] _curved;
    private readonly double[] _faceting;

    /// <summary>Collective.</summary>
    public FreeMotions(Communicator world, Problem problem, Bodies bodies)
    {
        _problem = problem;
        _bodies = bodies;
        _d = problem.Mesh.Dimension;
        _n = RigidMotions.Count(_d);
        _exact = new double[bodies.Count * _n * _n];
        _curved = new double[_exact.Length];
        _faceting = new double[_exact.Length];
        Array.ForEach(problem.Supports.Plates, plate => AddPlate(world, plate));
        double[] doubts = RollerFaces.NormalErrors(world, problem);
        foreach (Restraint restraint in problem.Restraints())
        {
            double doubt = restraint.IsNormal ? doubts[restraint.Node] : 0;
            Add(doubt > 0 ? _curved : _exact, restraint.Node, 1, Row(restraint));
            for (int axis = 0; axis < _d && doubt > 0; axis++)
            {
                Add(_faceting, restraint.Node, doubt * doubt, Row(new Restraint(restraint.Node, Vector3.Unit(axis))));
            }
        }
        world.Reduce(_exact, Reduction.Sum);
        world.Reduce(_curved, Reduction.Sum);
        world.Reduce(_faceting, Reduction.Sum);
    }

    /// <summary>A body's free motions, in words.</summary>
    public List<string> Of(int body)
    {
        double[] gram = Part(_exact, body).ToArray();
        Rows.Add(gram, 1, Part(_curved, body));
        double scale = Math.Max(1, gram.Max());
        if (_problem.Model.IsAxisymmetric)
        {
            // Any other motion stretches the rings.
            return gram[_n + 1] < RoundOff * scale ? ["translation along y"] : [];
        }
        List<string> free = [];
        for (int axis = 0; axis < _d; axis++)
        {
            if (gram[axis * _n + axis] < RoundOff * scale)
            {
                free.Add($"translation along {"xyz"[axis]}");
                gram[axis * _n + axis] = scale;
            }
        }
        free.AddRange(NullSpace(gram, scale).Select(motion => Describe(motion, negligible: 1e-6)));
        return free.Count > 0 || !Part(_faceting, body).ContainsAnyExcept(0.0) ? free : HeldOnlyByFacets(body, scale);
    }

    // Among the motions that the exact restraints leave, those of which the others see no more than the facets explain.
    private List<string> HeldOnlyByFacets(int body, double scale)
    {
        double[][] left = NullSpace(Part(_exact, body).ToArray(), scale);
        double[] surplus = Part(_curved, body).ToArray();
        Rows.Add(surplus, -1, Part(_faceting, body));
        double Between(double[] a, double[] b) =>
            a.Select((entry, row) => entry * Rows.Dot(b, surplus.AsSpan(row * _n))).Sum();
        double[] reduced = [.. left.SelectMany(a => left.Select(b => Between(a, b)))];
        List<string> free = [];
        foreach ((_, double[] weights) in Dense.Eigen(reduced, left.Length).Where(pair => pair.Value < 0))
        {
            double[] motion = new double[_n];
            for (int k = 0; k < left.Length; k++)
            {
                Rows.Add(motion, weights[k], left[k]);
            }
            free.Add(Describe(motion, negligible: 0.05) + " but the facets of a curved face");
        }
        return free;
    }

    // A plate only stops its points from moving relative to each other. The first motion along its axis counts them.
    private void AddPlate(Communicator world, PlacedPlate plate)
    {
        int axis = plate.Plate.Axis;
        Restraint[] points = Array.ConvertAll(
            plate.Unknowns,
            unknown => new Restraint(unknown / _d, Vector3.Unit(axis))
        );
        double[] sums = new double[_bodies.Count * _n];
        Span<double> SumOf(Restraint point) => sums.AsSpan(_bodies.OfNode[point.Node] * _n, _n);
        Array.ForEach(points, point => Rows.Add(SumOf(point), 1, Row(point)));
        world.Reduce(sums, Reduction.Sum);
        foreach (Restraint point in points)
        {
            double[] row = Row(point);
            Rows.Add(row, -1 / SumOf(point)[axis], SumOf(point));
            Add(_exact, point.Node, 1, row);
        }
    }

    // Every rigid motion's component along a restraint.
    private double[] Row(Restraint restraint)
    {
        Span<double> offset = stackalloc double[_d];
        _bodies.WriteOffset(restraint.Node, offset);
        double[] row = new double[_n];
        for (int axis = 0; axis < _d; axis++)
        {
            for (int motion = 0; motion < _n && restraint.Direction[axis] != 0; motion++)
            {
                row[motion] += restraint.Direction[axis] * RigidMotions.Value(motion, axis, offset);
            }
        }
        return row;
    }

    private string Describe(double[] motion, double negligible)
    {
        double[] turn = new double[3];
        for (int m = _d; m < _n; m++)
        {
            turn[RigidMotions.AxisOf(m, _d)] = motion[m];
        }
        int[] axes = [.. Enumerable.Range(0, 3).Where(axis => Math.Abs(turn[axis]) > negligible)];
        return axes.Length == 0 ? $"translation along the direction {Words.Point(motion.AsSpan(0, _d))}"
            : axes.Length == 1 ? $"rotation about {"xyz"[axes[0]]}"
            : $"rotation about the direction {Words.Point(turn)}";
    }

    private double[][] NullSpace(double[] gram, double scale) =>
        [.. Dense.Eigen(gram, _n).Where(pair => pair.Value < RoundOff * scale).Select(pair => pair.Vector)];

    private void Add(double[] grams, int node, double weight, double[] row) =>
        Dense.AddOuterProduct(Part(grams, _bodies.OfNode[node]), weight, row, row);

    private Span<double> Part(double[] grams, int body) => grams.AsSpan(body * _n * _n, _n * _n);
}
