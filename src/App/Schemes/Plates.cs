using PoroHpc.Physics;
using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>
/// Rigid plates without dense rows. The body is solved with the plates held still; then the multiples of stored
/// unit-displacement solutions are added that make each plate carry its force. Every method is collective.
/// </summary>
internal sealed class Plates
{
    private readonly Communicator _world;
    private readonly PlacedPlate[] _plates;
    private readonly LinearSystem _system;
    private readonly Vec[] _modes,
        _displacedFluid;
    private readonly double[] _flexibility,
        _reactions,
        _forces,
        _moves;

    /// <param name="reactions">Scratch space, a number for each owned unknown.</param>
    public Plates(
        Job job,
        PlacedPlate[] plates,
        LinearSystem system,
        Mat divergence,
        Vec pressureTemplate,
        double[] reactions
    )
    {
        (_world, _plates, _system, _reactions) = (job.World, plates, system, reactions);
        int count = plates.Length;
        (_modes, _displacedFluid, _forces, _moves) = (
            new Vec[count],
            new Vec[count],
            new double[count],
            new double[count]
        );
        double[] stiffness = new double[count * count];
        for (int k = 0; k < count; k++)
        {
            Vec mode = _modes[k] = job.Own(system.Space.CreateVector());
            using Vec zero = mode.Similar();
            Array.ForEach(plates[k].Unknowns, unknown => mode.Owned[unknown] = 1);
            mode.UpdateGhosts();
            system.Solve(zero, mode);
            MeasureForces(zero, mode);
            _forces.CopyTo(stiffness, k * count);
            divergence.Multiply(mode, _displacedFluid[k] = job.Own(pressureTemplate.Similar()));
        }
        _flexibility = Dense.Inverse(stiffness, count);
    }

    public void Balance(Vec rhs, ReadOnlySpan<double> forces, Vec displacement)
    {
        if (_plates.Length > 0)
        {
            MeasureForces(rhs, displacement);
            for (int k = 0; k < _forces.Length; k++)
            {
                _forces[k] = forces[k] - _forces[k];
            }
            displacement.Add(Moves(), _modes);
            displacement.UpdateGhosts();
        }
    }

    public void SavePositions(Vec displacement)
    {
        for (int k = 0; k < _plates.Length; k++)
        {
            _moves[k] = _plates[k].Unknowns is [int first, ..] ? displacement.Owned[first] : 0;
        }
    }

    /// <summary>Leaves the ghosts to the next <see cref="Balance"/>.</summary>
    public void RestorePositions(Vec displacement)
    {
        for (int k = 0; k < _plates.Length; k++)
        {
            foreach (int unknown in _plates[k].Unknowns)
            {
                displacement.Owned[unknown] = _moves[k];
            }
        }
    }

    /// <summary>Adds the fluid content that the plates' motion under a pressure makes room for.</summary>
    public void AddResponse(Vec pressure, Vec content)
    {
        for (int k = 0; k < _forces.Length; k++)
        {
            _forces[k] = _displacedFluid[k].Dot(pressure);
        }
        content.Add(Moves(), _displacedFluid);
    }

    private double[] Moves()
    {
        Array.Clear(_moves);
        for (int k = 0; k < _flexibility.Length; k++)
        {
            _moves[k / _moves.Length] += _flexibility[k] * _forces[k % _moves.Length];
        }
        return _moves;
    }

    private void MeasureForces(Vec rhs, Vec displacement)
    {
        displacement.UpdateGhosts();
        _system.Fixed.Reactions(displacement.Local, rhs.Owned, _reactions);
        for (int k = 0; k < _plates.Length; k++)
        {
            _forces[k] = 0;
            foreach (int unknown in _plates[k].Unknowns)
            {
                _forces[k] += _reactions[unknown];
            }
        }
        _world.Reduce(_forces, Reduction.Sum);
    }
}
