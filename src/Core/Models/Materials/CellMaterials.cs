using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Models;

/// <summary>The material of each local cell, and its values at the centroid. Construction does not communicate.</summary>
internal sealed class CellMaterials
{
    private readonly Material[] _materials;
    private readonly Mesh _mesh;
    private readonly int _strainedAxes;

    // The skeletons' constants, by their place in each skeleton's list.
    private readonly CellCoefficient[] _constants;

    /// <param name="regions">The groups that each material names.</param>
    public CellMaterials(Model model, Mesh mesh, int[] materialOfCell, int[][] regions)
    {
        _materials = model.Materials;
        _mesh = mesh;
        _strainedAxes = model.IsAxisymmetric ? 3 : mesh.Dimension;
        AllCells = [.. Enumerable.Range(0, mesh.CellCount)];
        MaterialOf = materialOfCell;
        CellsOf = GroupByMaterial(materialOfCell);
        RegionOfLabel = RegionsToShow(regions);
        for (int m = 0; m < _materials.Length; m++)
        {
            foreach (Requirement requirement in _materials[m].Requirements)
            {
                requirement.Check(QuadraturePoints.Centroids(mesh, CellsOf[m]));
            }
        }
        Lambda = Evaluate(material => material.Skeleton.LowerBound.Lambda);
        Shear = Evaluate(material => material.Skeleton.LowerBound.Shear);
        IsIsotropic = Array.TrueForAll(_materials, material => material.Skeleton is IsotropicSkeleton);
        _constants = new CellCoefficient[IsIsotropic ? 0 : _materials.Max(material => material.Skeleton.Constants.Length)];
        for (int k = 0; k < _constants.Length; k++)
        {
            _constants[k] = Evaluate(material => material.Skeleton.Constants.ElementAtOrDefault(k) ?? 0);
        }
        Density = Evaluate(material => material.Density);
        K0 = Evaluate(material => material.K0?.Value ?? 0);
        Fluids = [.. Enumerable.Range(0, model.FluidCount).Select(EvaluateFluid)];
        Biot =
            Fluids.Length == 1
                ? Fluids[0].Biot
                : Evaluate(material => Expr.Sum(Fluids.Length, i => material.Fluids[i].BiotCoefficient));
        Heat = model.Heat is null ? null : EvaluateHeat();
    }

    public int[] AllCells { get; }

    /// <summary>For each cell, the index of its material.</summary>
    public int[] MaterialOf { get; }

    /// <summary>The cells of each material, ascending.</summary>
    public int[][] CellsOf { get; }

    /// <summary>The physical group number to show for each cell label; 0 if there is none.</summary>
    public int[] RegionOfLabel { get; }

    /// <summary>Whether all skeletons are, so that λ and μ say everything.</summary>
    public bool IsIsotropic { get; }

    /// <summary>Lamé's λ, of each skeleton's <see cref="ISkeleton.LowerBound"/>.</summary>
    public CellCoefficient Lambda { get; }

    /// <summary>The same for the shear modulus μ.</summary>
    public CellCoefficient Shear { get; }

    /// <summary>The density of the saturated ground.</summary>
    public CellCoefficient Density { get; }

    /// <summary>See <see cref="Material.K0"/>. It is 0 where none is given.</summary>
    public CellCoefficient K0 { get; }

    /// <summary>One for each network.</summary>
    public Medium[] Fluids { get; }

    /// <summary>The sum of the networks' Biot coefficients.</summary>
    public CellCoefficient Biot { get; }

    /// <summary>
    /// Heat in the terms of a fluid, so that the same kernels serve: its storage is the heat capacity, its permeability the
    /// conductivity, and its Biot coefficient 3Kβ. Null in a model without heat.
    /// </summary>
    public Medium? Heat { get; }

    /// <summary>See <see cref="ISkeleton.Stress"/>.</summary>
    [MethodImpl(Kernel.Inline)]
    public Tensor Stress(int cell, in Tensor strain) =>
        IsIsotropic
            ? IsotropicSkeleton.Stress(Lambda[cell], Shear[cell], strain)
            : _materials[MaterialOf[cell]].Skeleton.Stress(new SkeletonPoint(_constants, cell), strain);

    /// <summary>See <see cref="ISkeleton.Tangent"/>.</summary>
    [MethodImpl(Kernel.Inline)]
    public Tensor Tangent(int cell, in Tensor change) =>
        IsIsotropic ? Stress(cell, change) : _materials[MaterialOf[cell]].Skeleton.Tangent(new SkeletonPoint(_constants, cell), change);

    /// <summary>1/K, for the bulk modulus K = λ + 2μ/d of a body that strains along the model's d axes.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Softness(int cell) => 1 / Modulus(cell);

    /// <summary>α²/K: the most fluid that the skeleton can store for a unit of a network's pressure.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Compliance(int network, int cell) => Fluids[network].Biot[cell] * Fluids[network].Biot[cell] / Modulus(cell);

    [MethodImpl(Kernel.Inline)]
    public Storativity Storativity(int network, int cell) =>
        new(Fluids[network].Storage[cell], Compliance(network, cell));

    /// <summary>1/M + α²/K</summary>
    public double Capacity(int network, int cell) => Fluids[network].Storage[cell] + Compliance(network, cell);

    [MethodImpl(Kernel.Inline)]
    private double Modulus(int cell) => Lambda[cell] + 2 * Shear[cell] / _strainedAxes;

    // For each label, the last of its groups that a material names, or else the first.
    private int[] RegionsToShow(int[][] regions)
    {
        int[] mention = new int[_mesh.Groups.Length];
        int count = 0;
        foreach (int group in regions.SelectMany(named => named))
        {
            mention[group] = ++count;
        }
        return Array.ConvertAll(_mesh.Labels, label =>
            label.Groups.Length == 0 ? 0 : _mesh.Groups[label.Groups.MaxBy(group => mention[group])].Number
        );
    }

    /// <summary>The largest μ over the smallest. Collective.</summary>
    [MethodImpl(Kernel.Hot)]
    public double ShearContrast(Communicator world)
    {
        double softest = double.PositiveInfinity;
        double stiffest = 0;
        for (int cell = 0; cell < _mesh.CellCount; cell++)
        {
            softest = double.MinNative(softest, Shear[cell]);
            stiffest = double.MaxNative(stiffest, Shear[cell]);
        }
        return world.Reduce(stiffest, Reduction.Max) / world.Reduce(softest, Reduction.Min);
    }

    private int[][] GroupByMaterial(int[] materialOfCell)
    {
        if (_materials.Length == 1)
        {
            return [AllCells];
        }
        var cellsOf = Graph.CellsOfNodes(materialOfCell, 1, _materials.Length);
        return [.. Enumerable.Range(0, _materials.Length).Select(m => cellsOf[m].ToArray())];
    }

    private Medium EvaluateFluid(int network)
    {
        CellCoefficient Of(Func<Fluid, Expr> select) => Evaluate(material => select(material.Fluids[network]));
        bool isotropic = Array.TrueForAll(_materials, material => material.Fluids[network].Permeability.IsIsotropic);
        return new Medium
        {
            Biot = Of(fluid => fluid.BiotCoefficient),
            Storage = Of(fluid => fluid.Storage),
            Density = Of(fluid => fluid.Density),
            Viscosity = Of(fluid => fluid.Viscosity.Value.Uses(Dependence.Temperature) ? 1 : fluid.Viscosity.Value),
            Permeability = EvaluateMatrix(material => material.Fluids[network].Permeability, isotropic),
            IsIsotropic = isotropic,
            ThermalContent = Of(fluid => fluid.ThermalContent),
        };
    }

    private Medium EvaluateHeat()
    {
        bool isotropic = Array.TrueForAll(_materials, material => material.Thermal!.Conductivity.IsIsotropic);
        return new Medium
        {
            Biot = Evaluate(material => material.ThermalStress),
            Storage = Evaluate(material => material.Thermal!.HeatCapacity),
            Density = new([0]),
            Viscosity = new([1]),
            Permeability = EvaluateMatrix(material => material.Thermal!.Conductivity, isotropic),
            IsIsotropic = isotropic,
            ThermalContent = new([0]),
        };
    }

    // Entries that are equal by symmetry or isotropy share their values.
    private CellCoefficient[] EvaluateMatrix(Func<Material, SymmetricValues> select, bool isotropic)
    {
        int d = _mesh.Dimension;
        var matrix = new CellCoefficient[d * d];
        for (int i = 0; i < d; i++)
        {
            for (int j = i; j < d; j++)
            {
                bool sameAsFirst = isotropic && i == j && i > 0;
                matrix[i * d + j] = sameAsFirst ? matrix[0] : Evaluate(material => select(material).At(i, j, d));
                matrix[j * d + i] = matrix[i * d + j];
            }
        }
        return matrix;
    }

    /// <summary>A value of the materials at each centroid.</summary>
    public CellCoefficient Evaluate(Func<Material, Expr> select)
    {
        Expr first = select(_materials[0]);
        if (first.IsConstant && Array.TrueForAll(_materials, material => select(material).Is(first.Number)))
        {
            return new CellCoefficient([first.Number]);
        }
        double[] values = new double[_mesh.CellCount];
        for (int m = 0; m < _materials.Length; m++)
        {
            int[] cells = CellsOf[m];
            var formula = new Formula(select(_materials[m]), _materials[m].Key);
            double[] atCentroids = Evaluator.Evaluate(formula, QuadraturePoints.Centroids(_mesh, cells));
            for (int n = 0; n < cells.Length; n++)
            {
                values[cells[n]] = atCentroids[n];
            }
        }
        return new CellCoefficient(values);
    }
}
