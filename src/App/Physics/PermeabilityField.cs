using System.Runtime.CompilerServices;
using PoroHpc.Elements;
using PoroHpc.Formulas;

namespace PoroHpc.Physics;

/// <summary>Each local cell's permeability factor, from its law at the centroid. Nothing here communicates.</summary>
internal sealed class PermeabilityField
{
    private readonly Problem _problem;
    private readonly Evaluator[] _laws;
    private readonly QuadraturePoints[] _centroids;

    public PermeabilityField(Problem problem)
    {
        _problem = problem;
        Material[] materials = problem.Model.Materials;
        _centroids = Array.ConvertAll(
            problem.Materials.CellsOf,
            cells => QuadraturePoints.Centroids(problem.Mesh, cells)
        );
        _laws =
        [
            .. materials.Select(
                (material, m) =>
                    new Evaluator(
                        [material.Law.Factor, material.Law.Factor with { Value = material.Law.Clamped }],
                        _centroids[m],
                        repeated: true
                    )
            ),
        ];
        Dependence = materials.Aggregate(
            Dependence.None,
            (all, material) => all | material.Law.Factor.Value.Dependence
        );
        (Factors, Clamped) = (new double[problem.Mesh.CellCount], new bool[materials.Length]);
    }

    public Dependence Dependence { get; }

    public bool IsConstant => (Dependence & ~Dependence.Space) == 0;

    public bool IsNonlinear => (Dependence & (Dependence.Strain | Dependence.Pressure)) != 0;

    public double[] Factors { get; }

    /// <summary>For each material, whether the last update met its law's clamp in a local cell.</summary>
    public bool[] Clamped { get; }

    /// <summary>Whether the last update changed the factor of a local cell more than tenfold.</summary>
    public bool Leaped { get; private set; }

    /// <summary>Needs current ghosts in the fields that the laws use.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Update(double time, ReadOnlySpan<double> displacement, ReadOnlySpan<double> pressure)
    {
        Leaped = false;
        for (int m = 0; m < _laws.Length; m++)
        {
            Evaluator law = _laws[m];
            Expr factor = _problem.Model.Materials[m].Law.Factor.Value;
            law.SetTime(time);
            Clamped[m] = false;
            for (int block = 0; block < _centroids[m].BlockCount; block++)
            {
                ReadOnlySpan<int> cells = _centroids[m].Block(block);
                if (factor.Uses(Dependence.Strain))
                {
                    Kinematics.Dilatations(_problem, displacement, cells, law.Strain);
                }
                if (factor.Uses(Dependence.Pressure))
                {
                    Kinematics.Means(_problem.Mesh, pressure, cells, law.Pressure);
                }
                law.RunUnchecked(_centroids[m].Start(block, 0));
                ReadOnlySpan<double> values = law[0],
                    clamps = law[1];
                (bool clamped, bool leaped) = (false, false);
                for (int n = 0; n < cells.Length; n++)
                {
                    ref double stored = ref Factors[cells[n]];
                    leaped |= stored > 0 & (values[n] > 10 * stored | stored > 10 * values[n]);
                    stored = values[n] is >= 0 and <= double.MaxValue ? values[n] : throw Refuse(m, block, n);
                    clamped |= clamps[n] != 0;
                }
                (Clamped[m], Leaped) = (Clamped[m] | clamped, Leaped | leaped);
            }
        }
    }

    // At a sane strain a bad factor is the formula's fault. At an absurd one, the solution has run away.
    private Failure Refuse(int material, int block, int n)
    {
        double strain = _laws[material].Strain[n];
        return Failure.Of(
            Math.Abs(strain) < 1 ? ExitCode.Input : ExitCode.Numerics,
            $"{_problem.Model.Materials[material].Law.Factor.Key} gives {Words.Number(_laws[material][0][n])} at "
                + $"{_centroids[material].Describe(_centroids[material].Start(block, 0) + n)}, where the strain is {Words.Number(strain)}; "
                + "it must be finite and not negative"
        );
    }
}
