using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Each local cell's permeability as a multiple of that at zero strain, from its material's law at the centroid, for one
/// network. Nothing here communicates.
/// </summary>
internal sealed class PermeabilityField
{
    private const double LeapRatio = 10;

    private readonly Problem _problem;
    private readonly Prestress _prestress;
    private readonly SharedDilatations _dilatations;
    private readonly int _network;
    private readonly CompiledLaw[] _laws;
    private bool _isEvaluated;

    public PermeabilityField(Problem problem, Prestress prestress, SharedDilatations dilatations, int network)
    {
        _dilatations = dilatations;
        _network = network;
        _prestress = prestress;
        _problem = problem;
        Material[] materials = problem.Model.Materials;
        _laws = new CompiledLaw[materials.Length];
        for (int m = 0; m < materials.Length; m++)
        {
            var centroids = QuadraturePoints.Centroids(problem.Mesh, problem.Materials.CellsOf[m]);
            _laws[m] = new CompiledLaw(materials[m].Fluids[network], centroids);
            Dependence |= _laws[m].Dependence;
        }
        LastingCells = CellsOfLaws(varies: false);
        VaryingCells = CellsOfLaws(varies: true);
        Factors = new double[problem.Mesh.CellCount];
        Mobilities = Array.Exists(_laws, law => law.Viscosity.Value.Uses(Dependence.Temperature))
            ? new double[Factors.Length]
            : Factors;
        Clamped = new bool[materials.Length];
    }

    /// <summary>All that any of the laws and viscosities depends on.</summary>
    public Dependence Dependence { get; }

    /// <summary>The local cells whose law depends on more than the position.</summary>
    public int[] VaryingCells { get; }

    public int[] LastingCells { get; }

    /// <summary>For each local cell, its factor at the last update.</summary>
    public double[] Factors { get; }

    /// <summary>The factors over the viscosity, where that depends on the temperature. Elsewhere they are the factors.</summary>
    public double[] Mobilities { get; }

    /// <summary>For each material, whether the last update met its law's clamp in a local cell.</summary>
    public bool[] Clamped { get; }

    /// <summary>Whether the last update changed a local cell's factor more than tenfold, by a law of the step's solution.</summary>
    public bool Leaped { get; private set; }

    /// <summary>Evaluates the laws for the total fields. Those that the laws use need current ghosts.</summary>
    public void Update(
        double time,
        ReadOnlySpan<double> displacement,
        ReadOnlySpan<double> pressure,
        Temperatures? temperatures
    )
    {
        Leaped = false;
        for (int m = 0; m < _laws.Length; m++)
        {
            CompiledLaw law = _laws[m];
            if (_isEvaluated && !law.Varies)
            {
                continue;
            }
            Clamped[m] = false;
            law.Evaluator.SetTime(time);
            for (int block = 0; block < law.Centroids.BlockCount; block++)
            {
                ReadOnlySpan<int> cells = law.Centroids.Block(block);
                if (law.UsesTensors || (_problem.PlacingTimes is not null && law.Factor.Value.Uses(Dependence.Strain)))
                {
                    WriteStrainsAndStress(law.Evaluator, displacement, temperatures, cells);
                }
                else if (law.Factor.Value.Uses(Dependence.Strain))
                {
                    _dilatations.Write(displacement, cells, law.Evaluator.Input(Expr.Strain));
                }
                if (law.Factor.Value.Uses(Dependence.Pressure))
                {
                    Kinematics.Means(_problem.Pressure, pressure, _network, cells, law.Evaluator.Input(Expr.Pressure));
                }
                if ((law.Dependence & Dependence.Temperature) != 0)
                {
                    Kinematics.Means(
                        _problem.Scalars,
                        temperatures!.Total,
                        0,
                        cells,
                        law.Evaluator.Input(Expr.Temperature)
                    );
                }
                law.Evaluate(block);
                StoreFactors(law, block);
                if (Mobilities != Factors)
                {
                    StoreMobilities(law, block);
                }
                Clamped[m] |= Rows.Largest(law.Clamps[..cells.Length]) != 0;
            }
        }
        _isEvaluated = true;
    }

    private void WriteStrainsAndStress(
        Evaluator law,
        ReadOnlySpan<double> displacement,
        Temperatures? temperatures,
        ReadOnlySpan<int> cells
    )
    {
        Span<double> components = stackalloc double[Expr.Strains.Length];
        Span<double> meanStress = law.Input(Expr.MeanStress);
        for (int n = 0; n < cells.Length; n++)
        {
            int cell = cells[n];
            Tensor whole = Kinematics.Strain(_problem, displacement, cell);
            Tensor strain = _prestress.StrainSincePlacing(cell, whole);
            strain.CopyTo(components);
            for (int k = 0; k < components.Length; k++)
            {
                WriteIfUsed(law.Input(Expr.Strains[k]), n, components[k]);
            }
            WriteIfUsed(law.Input(Expr.Strain), n, strain.Trace);
            if (!meanStress.IsEmpty)
            {
                meanStress[n] =
                    _prestress.AtCentroid(cell).Trace / 3
                    + _problem.Materials.Stress(cell, whole).Trace / 3
                    - (temperatures?.StressAt(cell, _problem.Scalars.Centroid.Barycentric) ?? 0);
            }
        }
    }

    private static void WriteIfUsed(Span<double> input, int n, double value)
    {
        if (!input.IsEmpty)
        {
            input[n] = value;
        }
    }

    private int[] CellsOfLaws(bool varies)
    {
        int[][] parts = [.. _problem.Materials.CellsOf.Where((_, m) => _laws[m].Varies == varies)];
        if (parts.Length == 1)
        {
            return parts[0];
        }
        List<int> cells = [];
        Array.ForEach(parts, cells.AddRange);
        return [.. cells];
    }

    [MethodImpl(Kernel.Hot)]
    private void StoreFactors(CompiledLaw law, int block)
    {
        ReadOnlySpan<int> cells = law.Centroids.Block(block);
        ReadOnlySpan<double> factors = law.Factors[..cells.Length];
        double[] stored = Factors;
        bool leaped = false;
        for (int n = 0; n < cells.Length; n++)
        {
            double factor = factors[n];
            if (factor is not (>= 0 and <= double.MaxValue))
            {
                throw law.Refuse(block, n);
            }
            double before = stored[cells[n]];
            if (factor > LeapRatio * before || before > LeapRatio * factor)
            {
                leaped |= before > 0;
            }
            stored[cells[n]] = factor;
        }
        Leaped |= leaped && law.Factor.Value.Uses(Dependence.Strain | Dependence.Pressure);
    }

    private void StoreMobilities(CompiledLaw law, int block)
    {
        ReadOnlySpan<int> cells = law.Centroids.Block(block);
        for (int n = 0; n < cells.Length; n++)
        {
            double viscosity = law.Viscosities[n];
            Mobilities[cells[n]] = viscosity is > 0 and <= double.MaxValue
                ? Factors[cells[n]] / viscosity
                : throw law.RefuseViscosity(block, n);
        }
    }

    /// <summary>One material's law and viscosity, ready to be evaluated on a block of that material's cells at a time.</summary>
    private sealed class CompiledLaw(Fluid fluid, QuadraturePoints centroids)
    {
        private readonly double[]? _called = fluid.Law.Callback is null ? null : new double[Evaluator.Batch];

        public Formula Factor { get; } = fluid.Law.Factor;

        /// <summary>It is 1 unless it depends on the temperature.</summary>
        public Formula Viscosity { get; } =
            fluid.Viscosity.Value.Uses(Dependence.Temperature) ? fluid.Viscosity : fluid.Viscosity with { Value = 1 };

        public Dependence Dependence => Factor.Value.Dependence | Viscosity.Value.Dependence;

        public bool Varies => (Dependence & ~Dependence.Space) != 0;

        /// <summary>Whether it needs more of the strain than its trace, or the stress.</summary>
        public bool UsesTensors { get; } = Expr.Strains.Append(Expr.MeanStress).Any(fluid.Law.Factor.Value.Contains);

        public QuadraturePoints Centroids { get; } = centroids;

        public Evaluator Evaluator =>
            field ??= new([Factor, Factor with { Value = fluid.Law.Clamped }, Viscosity], Centroids, repeated: true);

        /// <summary>The factors on the last block.</summary>
        public ReadOnlySpan<double> Factors => _called is null ? Evaluator[0] : _called;

        /// <summary>On the last block, not zero where the law was cut off.</summary>
        public ReadOnlySpan<double> Clamps => Evaluator[1];

        public ReadOnlySpan<double> Viscosities => Evaluator[2];

        /// <summary>Needs the inputs of that block.</summary>
        public void Evaluate(int block)
        {
            Evaluator.RunUnchecked(Centroids.Start(block, 0));
            if (fluid.Law.Callback is not { } callback)
            {
                return;
            }
            ReadOnlySpan<double> strains = Evaluator.Input(Expr.Strain);
            ReadOnlySpan<double> pressures = Evaluator.Input(Expr.Pressure);
            try
            {
                for (int n = 0; n < Centroids.Block(block).Length; n++)
                {
                    _called![n] = callback(new PermeabilityInput(strains[n], pressures[n]));
                }
            }
            catch (Exception error)
            {
                // As a failure it reaches all ranks, which would otherwise wait for this one.
                throw new InputFailure($"{Factor.Key} has thrown {error.GetType().Name}: {error.Message}");
            }
        }

        public InputFailure RefuseViscosity(int block, int n) =>
            new(
                $"{Viscosity.Key} gives {Words.Number(Viscosities[n])} at {Centroids.Describe(Centroids.Start(block, 0) + n)}, where the "
                    + $"temperature is {Words.Number(Evaluator.Input(Expr.Temperature)[n])}; it must be finite and positive"
            );

        // At a sane strain a bad factor is the formula's fault. At an absurd one, the solution has run away.
        public Failure Refuse(int block, int n)
        {
            string place = Centroids.Describe(Centroids.Start(block, 0) + n);
            Expr? input = Array.Find(
                [Expr.Strain, .. Expr.Strains, Expr.MeanStress, Expr.Pressure, Expr.Temperature],
                Factor.Value.Contains
            );
            double value = input is null ? 0 : Evaluator.Input(input)[n];
            string name =
                input == Expr.MeanStress ? "mean stress"
                : input == Expr.Pressure ? "pressure"
                : input == Expr.Temperature ? "temperature"
                : "strain";
            return Failure.Of(
                (name == "strain" ? Math.Abs(value) < 1 : double.IsFinite(value)) ? ExitCode.Input : ExitCode.Numerics,
                $"{Factor.Key} gives {Words.Number(Factors[n])} at {place}"
                    + (input is null ? "" : $", where the {name} is {Words.Number(value)}")
                    + "; it must be finite and not negative"
            );
        }
    }
}
