using PoroHpc.Linear;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// Two bases that last for a whole stage, U of displacements and V of pressures, and the Galerkin solution of a step's equations on
/// them. A run's fields lie close to a small space, so the coupling, soft lenses and slow modes are learned once and not in every
/// step. New vectors come from the two decoupled solves v ≈ P⁻¹s and u ≈ A⁻¹(r + Dᵀv) for the residuals r and s, cut to one
/// multigrid cycle each. All vectors are zero where their field is prescribed. Every method is collective.
/// </summary>
internal sealed class KeptBases
{
    private const int Capacity = 28;
    private const int KeptDisplacements = 16;
    private const int KeptPressures = 12;

    // A vector with less than the inverse of this in energy outside a basis adds nothing to it. And once nearly dependent
    // vectors may have amplified the round-off in the small matrices by this factor, those are computed anew.
    private const double MostAmplification = 1e6;

    private readonly BiotSystem _system;
    private readonly FlowSolver _flow;
    private readonly Subspace _displacements;
    private readonly Subspace _pressures;
    private readonly ReducedStep _reduced = new(Capacity);
    private BasisCompression _displacementSteps = new(Capacity);
    private BasisCompression _pressureSteps = new(Capacity);

    // What is projected on U, by Force, and on V, by Content. Then the dot products: a run of the capacity for each.
    private readonly Vec[] _forces;
    private readonly Vec[] _contents;
    private readonly double[] _dots;

    // The A and the P that the small problem holds.
    private long _stiffnessVersion;
    private (long Version, long Setups) _projected;

    // Up to the last compression, and since then.
    private (double Earlier, double Present) _amplification = (1, 1);
    private bool _isSeeded;

    public KeptBases(BiotSystem system, FlowSolver flow)
    {
        _system = system;
        _flow = flow;
        _forces = [.. Enum.GetValues<Force>().Select(_ => system.NewDisplacement())];
        _contents = [.. Enum.GetValues<Content>().Select(_ => system.NewPressure())];
        _dots = new double[(_forces.Length + _contents.Length) * Capacity];
        _displacements = new Subspace(system.Job, Of(Force.Residual), Capacity);
        _pressures = new Subspace(system.Job, Of(Content.Residual), Capacity);
        Move = system.NewFields();
    }

    // The residuals, and the products of the matrices with the newest vectors u and v.
    private enum Force { Residual, Au, DtV }

    private enum Content { Residual, Du, Cv, CvPlusLv, Pv }

    /// <summary>The caller writes the residuals of both equations here, with any values on the prescribed unknowns.</summary>
    public Fields Residual => new(Of(Force.Residual), Of(Content.Residual));

    /// <summary>The last correction. It leaves the plates where they are.</summary>
    public Fields Move { get; }

    /// <summary>The largest values on this rank of the last two vectors that the decoupled solves gave.</summary>
    public FieldSizes Proposed { get; private set; }

    public void Clear()
    {
        _displacements.Replace([]);
        _pressures.Replace([]);
        _reduced.Invalidate();
        (_displacementSteps, _pressureSteps) = (new(Capacity), new(Capacity));
        (_amplification, _isSeeded) = ((1, 1), false);
    }

    /// <summary>Announces another right-hand side, whose solution is worth remembering.</summary>
    public void BeginStep()
    {
        _displacementSteps.BeginStep();
        _pressureSteps.BeginStep();
    }

    /// <summary>Finds the <see cref="Move"/> for the residual, on the bases as they are.</summary>
    /// <param name="weight">τ. The flow solver must hold a P for a similar one.</param>
    /// <param name="hasForces">False if the residual of equilibrium is zero, which spares a pass over U.</param>
    public void Correct(double weight, bool hasForces = true)
    {
        using Phases.Scope phase = _system.Job.Phases.Enter(Phase.Coupled);
        FollowStiffness();
        FollowFlowMatrix();
        Project(forces: hasForces ? 1 : 0, contents: 1);
        Solve(weight);
    }

    /// <summary>The same, after the two decoupled solves have added a vector to each basis.</summary>
    /// <param name="wholeNorms">If given, those solves go on to the solver's tolerance, relative to these right-hand sides.</param>
    public void ExtendAndCorrect(double weight, (double Force, double Content)? wholeNorms, Effort effort)
    {
        using Phases.Scope phase = _system.Job.Phases.Enter(Phase.Coupled);
        FollowStiffness();
        if (!_isSeeded)
        {
            AddUniformPressure(effort);
        }
        bool hasTooMuchRoundOff = _amplification.Earlier * _amplification.Present > MostAmplification;
        if (hasTooMuchRoundOff || Math.Max(_displacements.Count, _pressures.Count) == Capacity)
        {
            Compress(hasTooMuchRoundOff);
        }
        _flow.Solver.Approximate(Of(Content.Residual), Move.Pressure, wholeNorms?.Content, effort);
        Append(Of(Force.Residual), wholeNorms?.Force, effort);
        Proposed = _system.Norms.OnThisRank(Move);
        Solve(weight);
    }

    // With it in V, the residual of the mass balance sums to zero: no step loses fluid, and a sealed body has its level.
    private void AddUniformPressure(Effort effort)
    {
        Move.Pressure.Local.Fill(1);
        _system.Problem.Pressure.ClearUnused(Move.Pressure.Local);
        _flow.Solver.Fixed.Zero(Move.Pressure.Owned);
        Append(force: null, wholeNorm: null, effort);
        _isSeeded = true;
    }

    // Finds u ≈ A⁻¹(force + Dᵀv) for the v in Move, and adds both to their bases unless they depend on the others.
    private void Append(Vec? force, double? wholeNorm, Effort effort)
    {
        MomentumBalance momentum = _system.Momentum;
        // The right-hand side borrows the place of A u.
        Vec load = Of(Force.Au);
        momentum.Divergence.MultiplyTransposed(Move.Pressure, Of(Force.DtV));
        load.CopyFrom(Of(Force.DtV));
        if (force is not null)
        {
            load.Add(1, force);
        }
        momentum.Stiffness.Approximate(load, Move.Displacement, wholeNorm, effort);
        momentum.Divergence.Multiply(Move.Displacement, Of(Content.Du));
        FollowFlowMatrix();
        _displacements.Append().CopyFrom(Move.Displacement);
        _pressures.Append().CopyFrom(Move.Pressure);
        Measure(_displacements.Count - 1, _pressures.Count - 1);
        foreach ((Subspace basis, SmallMatrix energy) in new[] { (_displacements, _reduced.Stiffness), (_pressures, _reduced.Flow) })
        {
            (double outside, double amplification) = _reduced.Independence(energy, basis.Count);
            if (outside * MostAmplification > 1)
            {
                _amplification.Present = Math.Max(_amplification.Present, amplification);
            }
            else
            {
                basis.RemoveLast();
            }
        }
    }

    // Fills in the rows and columns of two vectors of the bases, which are also in Move, with their products with D in place.
    private void Measure(int displacement, int pressure)
    {
        (Vec u, Vec v) = Move;
        _system.Momentum.Stiffness.Multiply(u, Of(Force.Au));
        v.UpdateGhosts();
        Of(Content.Cv).Clear();
        _system.Fluid.AddStored(v, Of(Content.Cv));
        _system.Momentum.AddPlateContent(v, Of(Content.Cv));
        Of(Content.CvPlusLv).Clear();
        _flow.AddContent(v, Of(Content.CvPlusLv));
        _flow.Solver.Multiply(v, Of(Content.Pv));
        Project(_forces.Length, _contents.Length);
        (int n, int m) = (_displacements.Count, _pressures.Count);
        _reduced.Stiffness.SetRowAndColumn(displacement, Dots(Force.Au)[..n]);
        Dots(Force.DtV)[..n].CopyTo(_reduced.Divergence.Row(pressure, n));
        for (int i = 0; i < m; i++)
        {
            _reduced.Divergence[i, displacement] = Dots(Content.Du)[i];
        }
        _reduced.Storage.SetRowAndColumn(pressure, Dots(Content.Cv)[..m]);
        _reduced.Mass.SetRowAndColumn(pressure, Dots(Content.CvPlusLv)[..m]);
        _reduced.Flow.SetRowAndColumn(pressure, Dots(Content.Pv)[..m]);
        _reduced.Invalidate();
    }

    // One pass over each basis and one global sum serve all.
    private void Project(int forces, int contents)
    {
        Array.Clear(_dots);
        _displacements.Project(_forces.AsSpan(0, forces), Dots(Force.Residual));
        _pressures.Project(_contents.AsSpan(0, contents), Dots(Content.Residual));
        _system.Job.World.Reduce(_dots, Reduction.Sum);
    }

    private Vec Of(Force force) => _forces[(int)force];

    private Vec Of(Content content) => _contents[(int)content];

    private Span<double> Dots(Force force) => _dots.AsSpan((int)force * Capacity);

    private Span<double> Dots(Content content) => _dots.AsSpan((_forces.Length + (int)content) * Capacity);

    private void Solve(double weight)
    {
        double[] a = [.. Dots(Force.Residual)[.._displacements.Count]];
        double[] b = [.. Dots(Content.Residual)[.._pressures.Count]];
        _reduced.Solve(weight / _flow.Solver.Matrix.Weight, a, b);
        _displacementSteps.Add(a);
        _pressureSteps.Add(b);
        _displacements.Combine(a, Move.Displacement);
        _pressures.Combine(b, Move.Pressure);
    }

    // The bases start afresh with another A.
    private void FollowStiffness()
    {
        if (_stiffnessVersion != _system.Momentum.Stiffness.Matrix.Version)
        {
            _stiffnessVersion = _system.Momentum.Stiffness.Matrix.Version;
            Clear();
        }
    }

    // Between its updates, P is a little behind the permeability. That only slows the iteration, whose residuals are the true ones.
    private void FollowFlowMatrix()
    {
        SystemMatrix matrix = _flow.Solver.Matrix;
        int count = _pressures.Count;
        if (_projected != (matrix.Version, matrix.Setups) && count > 0)
        {
            double[] dots = new double[count * Capacity];
            Span<Vec> images = [Of(Content.Cv), Of(Content.CvPlusLv), Of(Content.Pv)];
            for (int first = 0; first < count; first += images.Length)
            {
                Span<Vec> some = images[..Math.Min(images.Length, count - first)];
                for (int k = 0; k < some.Length; k++)
                {
                    _flow.Solver.Multiply(_pressures[first + k], some[k]);
                }
                _pressures.Project(some, dots.AsSpan(first * Capacity));
            }
            _system.Job.World.Reduce(dots, Reduction.Sum);
            for (int i = 0; i < count; i++)
            {
                _reduced.Flow.SetRowAndColumn(i, dots.AsSpan(i * Capacity, i + 1));
            }
            _reduced.Invalidate();
        }
        _projected = (matrix.Version, matrix.Setups);
    }

    // U keeps its response to each pressure that V keeps, so the small problem knows the skeleton as well as before.
    private void Compress(bool hasTooMuchRoundOff)
    {
        FollowFlowMatrix();
        (int n, int m) = (_displacements.Count, _pressures.Count);
        List<double[]> v = _pressureSteps.Compress(_reduced.Flow, m, KeptPressures, [BasisCompression.Only(0, m)]);
        List<double[]> u = _displacementSteps.Compress(_reduced.Stiffness, n, KeptDisplacements, _reduced.ResponsesTo(v, n));
        _displacements.Replace(u);
        _pressures.Replace(v);
        _reduced.Transform(u, v);
        _amplification = (hasTooMuchRoundOff ? 1 : _amplification.Earlier * _amplification.Present, 1);
        for (int k = 0; hasTooMuchRoundOff && k < Math.Max(u.Count, v.Count); k++)
        {
            (int i, int j) = (Math.Max(0, Math.Min(k, u.Count - 1)), Math.Max(0, Math.Min(k, v.Count - 1)));
            Move.CopyFrom(new Fields(_displacements[i], _pressures[j]));
            _system.Momentum.Divergence.Multiply((Move.Displacement, Of(Content.Du)), (Move.Pressure, Of(Force.DtV)));
            Measure(i, j);
        }
    }
}
