using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>Equilibrium, A u = f + Dᵀp, with its Dirichlet conditions and rigid plates. Every method is collective.</summary>
internal sealed class MomentumBalance
{
    private readonly Plates _plates;
    private readonly Vec _rhs;

    // The beds, if any of the model depends on the step, and the step size that A holds them for.
    private readonly IBed[]? _changingBeds;
    private double _stepInMatrix = double.NaN;

    /// <param name="stiffness">Holds A.</param>
    /// <param name="divergence">D</param>
    public MomentumBalance(Job job, Problem problem, LinearSystem stiffness, RowBlockMatrix divergence)
    {
        Stiffness = stiffness;
        Divergence = divergence;
        _rhs = job.Own(problem.Displacement.CreateVector());
        _changingBeds = problem.Model.HasChangingStiffness ? problem.Beds : null;
        _plates = new Plates(job, problem, stiffness, divergence);
    }

    /// <summary>Holds A, and solves with it.</summary>
    public LinearSystem Stiffness { get; }

    public Elimination Supports => (Elimination)Stiffness.Fixed;

    /// <summary>D</summary>
    public RowBlockMatrix Divergence { get; }

    /// <summary>f + Dᵀp, right after a call of <see cref="Residual"/>.</summary>
    public Vec Load => _rhs;

    /// <summary>Brings A up to date for a step of this size from this displacement, if it depends on those.</summary>
    public void BeginStep(double size, Vec displacement)
    {
        if (_changingBeds is null)
        {
            return;
        }
        Array.ForEach(_changingBeds, bed => bed.BeginStep(size, displacement.Local));
        if (size != _stepInMatrix)
        {
            _stepInMatrix = size;
            Stiffness.Matrix.Update(hasJumped: true);
            _plates.FindModes();
        }
    }

    /// <summary>Finds the displacement that is in equilibrium with the loads and a pressure, ghosts included.</summary>
    /// <param name="reactions">Gets the force of the supports on each owned unknown that they hold.</param>
    public void Solve(LoadVectors loads, Vec pressure, Vec displacement, Span<double> reactions)
    {
        FormRhs(loads, pressure);
        Supports.Copy(loads.Prescribed.Displacement.Local, displacement.Local);
        Stiffness.Solve(_rhs, displacement);
        _plates.Balance(_rhs, loads.PlateForces, displacement);
        displacement.UpdateGhosts();
        Supports.Reactions(displacement.Local, _rhs.Owned, reactions);
    }

    /// <summary>Writes the prescribed displacements, and leaves the plates where they are.</summary>
    public void Prescribe(LoadVectors loads, Vec displacement)
    {
        _plates.SavePositions(displacement, loads.Prescribed.Displacement);
        Supports.Copy(loads.Prescribed.Displacement.Local, displacement.Local);
        _plates.RestorePositions(displacement);
    }

    /// <summary>Moves the plates until they carry their forces. That changes no residual but their own.</summary>
    public void BalancePlates(LoadVectors loads, Fields fields)
    {
        if (_plates.Count > 0)
        {
            FormRhs(loads, fields.Pressure);
            _plates.Balance(_rhs, loads.PlateForces, fields.Displacement);
        }
    }

    /// <summary>Writes f + Dᵀp − A u on the free unknowns and 0 on the others. The displacement needs current ghosts.</summary>
    /// <param name="reactions">As in <see cref="Solve"/>.</param>
    /// <param name="residual">Null for the reactions alone.</param>
    /// <param name="swelling">If given, it gets D u, which costs next to nothing here.</param>
    public void Residual(LoadVectors loads, Fields fields, Vec? residual, Span<double> reactions, Vec? swelling = null)
    {
        FormRhs(loads, fields.Pressure, swelling is null ? null : (fields.Displacement, swelling));
        if (residual is not null)
        {
            Stiffness.Residual(_rhs, fields.Displacement, residual);
        }
        Supports.Reactions(fields.Displacement.Local, _rhs.Owned, reactions);
    }

    /// <summary>The norm of <see cref="Load"/> on the free unknowns, which it zeroes on the others.</summary>
    public double LoadNorm()
    {
        Supports.Zero(_rhs.Owned);
        return _rhs.Norm();
    }

    /// <summary>Estimates A⁻¹Dᵀp: the displacement that a pressure causes on its own, plates included.</summary>
    /// <param name="reduction">The fraction of the residual that may be left.</param>
    public void EstimateResponse(Vec pressure, double reduction, Vec displacement)
    {
        Divergence.MultiplyTransposed(pressure, _rhs);
        Stiffness.Estimate(_rhs, displacement, reduction);
        _plates.AddDisplacement(pressure, displacement);
    }

    /// <summary>Estimates the displacement that nodal forces cause on their own, plates included.</summary>
    public void EstimateUnder(Vec forces, double reduction, Vec displacement)
    {
        Stiffness.Estimate(forces, displacement, reduction);
        _plates.Balance(forces, new double[_plates.Count], displacement);
    }

    /// <summary>Adds the displacement of the plates' motion under a pressure.</summary>
    public void AddPlateDisplacement(Vec pressure, Vec displacement) => _plates.AddDisplacement(pressure, displacement);

    /// <summary>Adds the fluid content that the plates' motion under a pressure makes room for.</summary>
    public void AddPlateContent(Vec pressure, Vec content) => _plates.AddContent(pressure, content);

    private void FormRhs(LoadVectors loads, Vec pressure, (Vec, Vec)? alongside = null)
    {
        Divergence.Multiply(alongside, (pressure, _rhs));
        Rows.Add(_rhs.Owned, 1, loads.Force.Owned);
        foreach (IBed bed in _changingBeds ?? [])
        {
            bed.AddLoad(_rhs.Owned);
        }
        if (loads.Heat is { } heat)
        {
            Rows.Add(_rhs.Owned, 1, heat.Force.Owned);
        }
    }
}
