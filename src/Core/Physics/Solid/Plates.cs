using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Rigid plates without dense rows. The body is solved with the plates held still; then the multiples of stored
/// unit-displacement solutions, the modes, are added that make each plate carry its force. Every method is collective.
/// </summary>
internal sealed class Plates
{
    // A plate's stiffness may be a small difference of large terms, whose error goes with the square of its mode's.
    private const double ModeReduction = 1e-11;

    private readonly Communicator _world;
    private readonly LinearSystem _stiffness;
    private readonly RowBlockMatrix _divergence;
    private readonly PlacedPlate[] _plates;
    private readonly Vec[] _modes;

    // A and D times each mode.
    private readonly Vec[] _modeForces;
    private readonly Vec[] _displacedFluid;
    private readonly double[] _forces;
    private readonly double[] _moves;

    // How far each plate moves for a unit force on each.
    private double[] _flexibility = [];

    public Plates(Job job, Problem problem, LinearSystem stiffness, RowBlockMatrix divergence)
    {
        (_world, _stiffness, _divergence) = (job.World, stiffness, divergence);
        _plates = problem.Supports.Plates;
        _modes = Array.ConvertAll(_plates, _ => job.Own(problem.Displacement.CreateVector()));
        _modeForces = Array.ConvertAll(_modes, mode => job.Own(mode.Similar()));
        _displacedFluid = Array.ConvertAll(_plates, _ => job.Own(problem.Pressure.CreateVector()));
        _forces = new double[Count];
        _moves = new double[Count];
        FindModes();
    }

    public int Count => _plates.Length;

    /// <summary>It must follow any change of A.</summary>
    public void FindModes()
    {
        foreach ((int plate, Vec mode) in _modes.Index())
        {
            using Vec noLoad = mode.Similar();
            using Vec free = mode.Similar();
            Array.ForEach(_plates[plate].Unknowns, unknown => mode.Owned[unknown] = 1);
            mode.UpdateGhosts();
            _stiffness.Solve(noLoad, mode, ModeReduction);
            mode.UpdateGhosts();
            // A times the mode: the reactions on the fixed rows, and minus the residual on the others.
            _modeForces[plate].Clear();
            _stiffness.Fixed.Reactions(mode.Local, noLoad.Owned, _modeForces[plate].Owned);
            _stiffness.Residual(noLoad, mode, free);
            _modeForces[plate].Add(-1, free);
            _divergence.Multiply(mode, _displacedFluid[plate]);
        }
        _flexibility = Dense.Inverse([.. _modeForces.SelectMany(forces => _modes.Select(forces.Dot))], Count);
    }

    /// <summary>Moves the plates until they carry the given forces, under the loads in <paramref name="rhs"/>.</summary>
    public void Balance(Vec rhs, ReadOnlySpan<double> forces, Vec displacement)
    {
        if (Count == 0)
        {
            return;
        }
        // By virtual work along its mode, a plate's force does not depend on how far the rest of the body has been solved.
        for (int plate = 0; plate < Count; plate++)
        {
            _forces[plate] = Rows.Dot(_modes[plate].Owned, rhs.Owned) - Rows.Dot(_modeForces[plate].Owned, displacement.Owned);
        }
        _world.Reduce(_forces, Reduction.Sum);
        Rows.Add(_forces, 1, forces);
        displacement.Add(MovesUnderForces(), _modes);
        displacement.UpdateGhosts();
    }

    /// <summary>
    /// How far some owned unknowns of a plate have moved on average. That counts from their prescribed values, which make its
    /// face flat and need not be equal, since they are changes from the reference state.
    /// </summary>
    public static double Position(Communicator world, int[] unknowns, Vec displacement, Vec prescribed)
    {
        Span<double> sums = [0, unknowns.Length];
        foreach (int unknown in unknowns)
        {
            sums[0] += displacement.Owned[unknown] - prescribed.Owned[unknown];
        }
        world.Reduce(sums, Reduction.Sum);
        return sums[0] / Math.Max(1, sums[1]);
    }

    public void SavePositions(Vec displacement, Vec prescribed)
    {
        for (int plate = 0; plate < Count; plate++)
        {
            _moves[plate] = Position(_world, _plates[plate].Unknowns, displacement, prescribed);
        }
    }

    /// <summary>Moves them back there from their prescribed values. It leaves the ghosts to the next <see cref="Balance"/>.</summary>
    public void RestorePositions(Vec displacement)
    {
        for (int plate = 0; plate < Count; plate++)
        {
            foreach (int unknown in _plates[plate].Unknowns)
            {
                displacement.Owned[unknown] += _moves[plate];
            }
        }
    }

    /// <summary>Adds the displacement of the plates' motion under a pressure.</summary>
    public void AddDisplacement(Vec pressure, Vec displacement) => displacement.Add(MovesUnder(pressure), _modes);

    /// <summary>Adds the fluid content that this motion makes room for.</summary>
    public void AddContent(Vec pressure, Vec content) => content.Add(MovesUnder(pressure), _displacedFluid);

    // By reciprocity, the force of a pressure on a plate is its product with the fluid that the plate's mode displaces.
    private double[] MovesUnder(Vec pressure)
    {
        for (int plate = 0; plate < Count; plate++)
        {
            _forces[plate] = _displacedFluid[plate].Dot(pressure);
        }
        return MovesUnderForces();
    }

    private double[] MovesUnderForces()
    {
        for (int plate = 0; plate < Count; plate++)
        {
            _moves[plate] = Rows.Dot(_forces, _flexibility.AsSpan(plate * Count, Count));
        }
        return _moves;
    }
}
