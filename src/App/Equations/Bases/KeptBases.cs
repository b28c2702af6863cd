using PoroHpc.Solvers;

namespace PoroHpc.Equations.Bases;

/// <summary>
/// Two bases that last for a whole stage, U of displacements and V of pressures, and the Galerkin solution of a step's equations on
/// them. A run's fields lie close to a small space, so the coupling, soft lenses and slow modes are learned once and not in every
/// step. The paper's two decoupled solves, cut to one multigrid cycle each, supply new vectors. All vectors are zero where
/// their field is prescribed. Every method is collective.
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
    private Snapshots _displacementSteps = new(Capacity);
    private Snapshots _pressureSteps = new(Capacity);

    // The residual, and after it the images of the newest vectors u and v: A u and Dᵀv; D u, C v, (C + L) v and P v.
    private readonly Vec[] _forces;
    private readonly Vec[] _contents;
    private readonly double[] _dots;

    // The P that the small problem holds.
    private (long Version, long Setups) _projected;

    // Up to the last compression, and since then.
    private (double Earlier, double Present) _amplification = (1, 1);
    private bool _isSeeded;

    public KeptBases(BiotSystem system, FlowSolver flow)
    {
        _system = system;
        _flow = flow;
        _forces = [.. Enumerable.Range(0, 3).Select(_ => system.NewDisplacement())];
        _contents = [.. Enumerable.Range(0, 5).Select(_ => system.NewPressure())];
        _dots = new double[(_forces.Length + _contents.Length) * Capacity];
        _displacements = new Subspace(system.Job, _forces[0], Capacity);
        _pressures = new Subspace(system.Job, _contents[0], Capacity);
        Move = system.NewFields();
    }

    /// <summary>The caller writes the residuals of both equations here, with any values on the prescribed unknowns.</summary>
    public Fields Residual => new(_forces[0], _contents[0]);

    /// <summary>The last correction. It leaves the plates where they are.</summary>
    public Fields Move { get; }

    /// <summary>The largest values of the last two vectors that the decoupled solves gave.</summary>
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
    public void Correct(double weight)
    {
        using Phases.Scope phase = _system.Job.Phases.Enter(Phase.Coupled);
        FollowFlowMatrix();
        Project(forces: 1, contents: 1);
        Solve(weight);
    }

    /// <summary>The same, after the two decoupled solves have added a vector to each basis.</summary>
    /// <param name="wholeNorms">If given, those solves go on to the solver's tolerance, relative to these right-hand sides.</param>
    public void ExtendAndCorrect(double weight, (double Force, double Content)? wholeNorms, bool isEstimate)
    {
        using Phases.Scope phase = _system.Job.Phases.Enter(Phase.Coupled);
        MomentumBalance momentum = _system.Momentum;
        (Vec u, Vec v) = Move;
        if (!_isSeeded)
        {
            AddUniformPressure();
        }
        bool isBlurred = _amplification.Earlier * _amplification.Present > MostAmplification;
        if (isBlurred || Math.Max(_displacements.Count, _pressures.Count) == Capacity)
        {
            Compress(isBlurred);
        }
        _flow.Solver.Approximate(_contents[0], v, wholeNorms?.Content, isEstimate);
        momentum.Divergence.MultiplyTransposed(v, _forces[2]);
        _forces[1].CopyFrom(_forces[0]);
        _forces[1].Add(1, _forces[2]);
        momentum.Stiffness.Approximate(_forces[1], u, wholeNorms?.Force, isEstimate);
        momentum.Divergence.Multiply(u, _contents[1]);
        Proposed = _system.Norms.Largest(Move);
        Append();
        Solve(weight);
    }

    // With it in V, the residual of the mass balance sums to zero: no step loses fluid, and a sealed body has its level.
    private void AddUniformPressure()
    {
        (Vec u, Vec v) = Move;
        v.Local.Fill(1);
        _system.Problem.Pressure.ClearUnused(v.Local);
        _flow.Solver.Fixed.Zero(v.Owned);
        _system.Momentum.Divergence.MultiplyTransposed(v, _forces[2]);
        _system.Momentum.Stiffness.Approximate(_forces[2], u, wholeNorm: null, isEstimate: true);
        _system.Momentum.Divergence.Multiply(u, _contents[1]);
        Append();
        _isSeeded = true;
    }

    // Adds the vectors in Move, whose products with D are in place, unless they depend on the others.
    private void Append()
    {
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
        _system.Momentum.Stiffness.Multiply(u, _forces[1]);
        v.UpdateGhosts();
        _contents[2].Clear();
        _system.Fluid.AddStored(v, _contents[2]);
        _system.Momentum.AddPlateContent(v, _contents[2]);
        _contents[3].Clear();
        _flow.AddContent(v, _contents[3]);
        _flow.Solver.Multiply(v, _contents[4]);
        Project(_forces.Length, _contents.Length);
        (int n, int m) = (_displacements.Count, _pressures.Count);
        _reduced.Stiffness.SetRowAndColumn(displacement, OfForces(1)[..n]);
        OfForces(2)[..n].CopyTo(_reduced.Divergence.Row(pressure, n));
        for (int i = 0; i < m; i++)
        {
            _reduced.Divergence[i, displacement] = OfContents(1)[i];
        }
        _reduced.Storage.SetRowAndColumn(pressure, OfContents(2)[..m]);
        _reduced.Mass.SetRowAndColumn(pressure, OfContents(3)[..m]);
        _reduced.Flow.SetRowAndColumn(pressure, OfContents(4)[..m]);
        _reduced.Invalidate();
    }

    // One pass over each basis and one global sum serve all.
    private void Project(int forces, int contents)
    {
        _displacements.Project(_forces.AsSpan(0, forces), OfForces(0));
        _pressures.Project(_contents.AsSpan(0, contents), OfContents(0));
        _system.Job.World.Reduce(_dots, Reduction.Sum);
    }

    private Span<double> OfForces(int index) => _dots.AsSpan(index * Capacity, (_forces.Length - index) * Capacity);

    private Span<double> OfContents(int index) => _dots.AsSpan((_forces.Length + index) * Capacity);

    private void Solve(double weight)
    {
        double[] a = [.. OfForces(0)[.._displacements.Count]];
        double[] b = [.. OfContents(0)[.._pressures.Count]];
        Array.Clear(_dots);
        _reduced.Solve(weight / _flow.Solver.Matrix.Weight, a, b);
        _displacementSteps.Add(a);
        _pressureSteps.Add(b);
        _displacements.Combine(a, Move.Displacement);
        _pressures.Combine(b, Move.Pressure);
    }

    // Between its updates, P is a little behind the permeability. That only slows the iteration, whose residuals are the true ones.
    private void FollowFlowMatrix()
    {
        SystemMatrix matrix = _flow.Solver.Matrix;
        int count = _pressures.Count;
        if (_projected != (matrix.Version, matrix.Setups) && count > 0)
        {
            double[] dots = new double[count * Capacity];
            Span<Vec> images = _contents.AsSpan(2);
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
    private void Compress(bool isBlurred)
    {
        FollowFlowMatrix();
        (int n, int m) = (_displacements.Count, _pressures.Count);
        List<double[]> v = _pressureSteps.Compress(_reduced.Flow, m, KeptPressures, [Snapshots.Only(0, m)]);
        List<double[]> responses = v.ConvertAll(pressure => _reduced.ResponseTo(pressure, n));
        List<double[]> u = _displacementSteps.Compress(_reduced.Stiffness, n, KeptDisplacements, responses);
        _displacements.Replace(u);
        _pressures.Replace(v);
        _reduced.Transform(u, v);
        _amplification = (isBlurred ? 1 : _amplification.Earlier * _amplification.Present, 1);
        for (int k = 0; isBlurred && k < Math.Max(u.Count, v.Count); k++)
        {
            (int i, int j) = (Math.Max(0, Math.Min(k, u.Count - 1)), Math.Max(0, Math.Min(k, v.Count - 1)));
            Move.CopyFrom(new Fields(_displacements[i], _pressures[j]));
            _system.Momentum.Divergence.Multiply((Move.Displacement, _contents[1]), (Move.Pressure, _forces[2]));
            Measure(i, j);
        }
    }
}
