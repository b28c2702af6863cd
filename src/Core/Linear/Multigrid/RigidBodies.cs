using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PoroHpc.Fem;

namespace PoroHpc.Linear;

/// <summary>
/// The nodes of an elasticity level, seen as rigid bodies. A node of the mesh is a unit mass at a point, and an aggregate
/// is the union of its members. A body's unknowns are its translation and its rotation about its centre, weighted by the
/// roots of its mass and inertia. That makes the columns of an interpolation orthonormal, in any units.
/// </summary>
/// <remarks>
/// A body that can turn takes one block of three unknowns in 2D (x, y, and the turn about z), and two blocks in 3D.
/// </remarks>
internal sealed class RigidBodies
{
    // An axis with less than this fraction of a body's inertia is one that the body lies along, and cannot turn about.
    private const double LeastInertia = 1e-8;

    private readonly int _dimension;
    private readonly bool _canTurn;
    private readonly double[] _masses;
    private readonly Vector3[] _centres;
    private readonly Tensor[] _inertias;

    /// <summary>The owned nodes of a mesh.</summary>
    public RigidBodies(int dimension, int count, double[] coordinates)
        : this(dimension, count, canTurn: false)
    {
        Array.Fill(_masses, 1);
        for (int node = 0; node < count; node++)
        {
            _centres[node] = Vector3.Of(coordinates.AsSpan(node * dimension, dimension));
        }
    }

    private RigidBodies(int dimension, int count, bool canTurn)
    {
        _dimension = dimension;
        _canTurn = canTurn;
        _masses = new double[count];
        _centres = new Vector3[count];
        _inertias = new Tensor[canTurn ? count : 0];
    }

    public bool CanTurn => _canTurn;

    public ReadOnlySpan<Vector3> Positions => _centres;

    public int BlocksPerBody => _canTurn && _dimension == 3 ? 2 : 1;

    /// <summary>A point at the centre of each owned aggregate. Collective.</summary>
    public RigidBodies Centres(Communicator world, MatPattern aggregates)
    {
        RigidBodies points = Merged(world, aggregates, canTurn: false);
        Array.Fill(points._masses, 1);
        return points;
    }

    /// <summary>Joins the bodies into larger ones. Collective.</summary>
    /// <param name="aggregates">A row for each body, whose column, if it has one, is its aggregate.</param>
    /// <returns>The aggregates, and the interpolation that moves each member with its aggregate.</returns>
    [MethodImpl(Kernel.Hot)]
    public (RigidBodies Aggregates, BlockMatrix Interpolation) Join(Communicator world, MatPattern aggregates)
    {
        RigidBodies joined = Merged(world, aggregates, canTurn: true);
        // Steiner's theorem.
        for (int body = 0; body < aggregates.Rows; body++)
        {
            foreach (int aggregate in AggregateOf(aggregates, body))
            {
                Vector3 arm = _centres[body] - joined._centres[aggregate];
                Tensor ofArm = Tensor.Isotropic(arm * arm) - Tensor.Outer(arm, arm);
                joined._inertias[aggregate] += _masses[body] * ofArm + (_canTurn ? _inertias[body] : default);
            }
        }
        SumOverRanks(world, aggregates, joined._inertias);
        return (joined, Interpolation(aggregates, joined));
    }

    [MethodImpl(Kernel.Hot)]
    private RigidBodies Merged(Communicator world, MatPattern aggregates, bool canTurn)
    {
        int count = aggregates.OwnedColumns + aggregates.GhostColumns.Length;
        var joined = new RigidBodies(_dimension, count, canTurn);
        for (int body = 0; body < aggregates.Rows; body++)
        {
            foreach (int aggregate in AggregateOf(aggregates, body))
            {
                joined._masses[aggregate] += _masses[body];
                joined._centres[aggregate] += _masses[body] * _centres[body];
            }
        }
        SumOverRanks(world, aggregates, joined._masses);
        SumOverRanks(world, aggregates, joined._centres);
        for (int aggregate = 0; aggregate < count; aggregate++)
        {
            joined._centres[aggregate] = 1 / joined._masses[aggregate] * joined._centres[aggregate];
        }
        return joined;
    }

    [MethodImpl(Kernel.Inline)]
    private static ReadOnlySpan<int> AggregateOf(MatPattern aggregates, int body) =>
        aggregates.Columns.AsSpan(aggregates.RowStart[body]..aggregates.RowStart[body + 1]);

    // An aggregate can have members on several ranks. Each of them gets the whole sum.
    private static void SumOverRanks<T>(Communicator world, MatPattern aggregates, T[] parts)
        where T : unmanaged
    {
        if (world.Size == 1)
        {
            return;
        }
        int width = Unsafe.SizeOf<T>() / sizeof(double);
        Span<double> numbers = MemoryMarshal.Cast<T, double>(parts.AsSpan());
        Span<double> ghosts = numbers[(aggregates.OwnedColumns * width)..];
        using var halo = new Halo(world, aggregates.OwnedColumns, width, aggregates.GhostColumns);
        ghosts.CopyTo(halo.Ghosts);
        halo.AddToOwners(numbers);
        halo.Gather(numbers);
        halo.Ghosts.CopyTo(ghosts);
    }

    // Rows are three axes a with aᵀJa = 1 that are orthogonal under the inertia J, by Gram-Schmidt. One that does not exist is zero.
    [MethodImpl(Kernel.Hot)]
    private static Tensor AxesOf(in Tensor inertia)
    {
        Span<Vector3> axes = stackalloc Vector3[3];
        for (int k = 0; k < 3; k++)
        {
            var axis = Vector3.Unit(k);
            foreach (Vector3 earlier in axes[..k])
            {
                axis -= earlier * (inertia * axis) * earlier;
            }
            double square = axis * (inertia * axis);
            axes[k] = square > LeastInertia * inertia.Trace ? 1 / Math.Sqrt(square) * axis : default;
        }
        return new Tensor(axes[0], axes[1], axes[2]);
    }

    [MethodImpl(Kernel.Hot)]
    private BlockMatrix Interpolation(MatPattern aggregates, RigidBodies joined)
    {
        var result = new BlockMatrix(InBlocks(aggregates, joined.BlocksPerBody));
        Tensor[] axes = Array.ConvertAll(joined._inertias, inertia => AxesOf(inertia));
        for (int body = 0; body < aggregates.Rows; body++)
        {
            foreach (int aggregate in AggregateOf(aggregates, body))
            {
                // How the body's unknowns follow a unit of each of its aggregate's. Row k of a tensor is for unknown k of that.
                double rootOfMass = Math.Sqrt(_masses[body]);
                Tensor shifted = Tensor.Isotropic(rootOfMass / Math.Sqrt(joined._masses[aggregate]));
                Vector3 arm = rootOfMass * (_centres[body] - joined._centres[aggregate]);
                Tensor turns = axes[aggregate];
                var swung = new Tensor(
                    turns.X.Cross(arm),
                    turns.Y.Cross(arm),
                    turns.Z.Cross(arm)
                );
                Tensor turned = _canTurn ? turns * _inertias[body] * AxesOf(_inertias[body]).Transposed : default;

                int first = result.Pattern.RowStart[body * BlocksPerBody];
                if (_dimension == 2)
                {
                    SetBlock(result, first, new Tensor(shifted.X, shifted.Y, swung.Z + turned.Z));
                    continue;
                }
                SetBlock(result, first, shifted);
                SetBlock(result, first + 1, swung);
                if (_canTurn)
                {
                    SetBlock(result, first + 3, turned);
                }
            }
        }
        return result;
    }

    [MethodImpl(Kernel.Inline)]
    private static void SetBlock(BlockMatrix matrix, int entry, in Tensor columns)
    {
        int height = matrix.Pattern.RowBlock;
        for (int column = 0; column < 3; column++)
        {
            for (int row = 0; row < height; row++)
            {
                matrix.Values[(3 * entry + column) * height + row] = columns[column, row];
            }
        }
    }

    // The pattern with a block for each block of a body and each of its aggregate's.
    [MethodImpl(Kernel.Hot)]
    private MatPattern InBlocks(MatPattern aggregates, int width)
    {
        int[] start = new int[aggregates.Rows * BlocksPerBody + 1];
        int[] columns = new int[aggregates.RowStart[^1] * BlocksPerBody * width];
        int count = 0;
        for (int row = 0; row < start.Length - 1; row++)
        {
            foreach (int aggregate in AggregateOf(aggregates, row / BlocksPerBody))
            {
                for (int k = 0; k < width; k++)
                {
                    columns[count++] = aggregate * width + k;
                }
            }
            start[row + 1] = count;
        }
        long[] ghosts =
        [
            .. aggregates.GhostColumns.SelectMany(ghost => Enumerable.Range(0, width).Select(k => ghost * width + k)),
        ];
        return new MatPattern(start, columns, aggregates.OwnedColumns * width, ghosts, _canTurn ? 3 : _dimension, 3);
    }
}
