using System.Runtime.CompilerServices;
using PoroHpc.Elements;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <summary>A value for each local cell; one stored number if it is the same in all.</summary>
internal readonly struct CellValues(double[] values)
{
    private readonly int _mask = values.Length == 1 ? 0 : -1;

    public double this[int cell]
    {
        [MethodImpl(Kernel.Inline)]
        get => values[cell & _mask];
    }
}

/// <summary>The material of each local cell, and its values at the centroid. Construction does not communicate.</summary>
internal sealed class CellMaterials
{
    private readonly Material[] _materials;
    private readonly Mesh _mesh;

    public CellMaterials(Model model, Mesh mesh)
    {
        (_materials, _mesh) = (model.Materials, mesh);
        AllCells = [.. Enumerable.Range(0, mesh.CellCount)];
        int[][] regions = Array.ConvertAll(
            _materials,
            material =>
                material
                    .Regions.SelectMany(name => GroupNames.Find(mesh, name, region: true, material.Key + ".region"))
                    .ToArray()
        );
        CellsOf = Assign(regions, model.Key);
        RegionOfLabel = Array.ConvertAll(
            mesh.Labels,
            label =>
                label.Groups.Length == 0
                    ? 0
                    : mesh.Groups[
                        regions.SelectMany(named => named).LastOrDefault(label.Groups.Contains, label.Groups[0])
                    ].Number
        );
        for (int m = 0; m < _materials.Length; m++)
        {
            Array.ForEach(
                _materials[m].Requirements,
                requirement => requirement.Check(QuadraturePoints.Centroids(mesh, CellsOf[m]))
            );
        }
        int d = mesh.Dimension;
        (Lambda, Shear) = (Evaluate(material => material.Lambda), Evaluate(material => material.ShearModulus));
        (Biot, Storage) = (Evaluate(material => material.BiotCoefficient), Evaluate(material => material.Storage));
        (Density, FluidDensity) = (Evaluate(material => material.Density), Evaluate(material => material.FluidDensity));
        Viscosity = Evaluate(material => material.Viscosity);
        IsIsotropic = Array.TrueForAll(_materials, material => material.Permeability.Length == 1);
        Permeability = new CellValues[d * d];
        for (int k = 0; k < d * d; k++)
        {
            (int i, int j) = Math.DivRem(k, d);
            Permeability[k] =
                j < i ? Permeability[j * d + i]
                : IsIsotropic && i == j && k > 0 ? Permeability[0]
                : Evaluate(material => material.PermeabilityAt(i, j, d));
        }
    }

    public int[] AllCells { get; }

    /// <summary>The cells of each material, ascending.</summary>
    public int[][] CellsOf { get; }

    /// <summary>The physical group number to show for each cell label; 0 if there is none.</summary>
    public int[] RegionOfLabel { get; }

    public CellValues Lambda { get; }

    public CellValues Shear { get; }

    public CellValues Biot { get; }

    public CellValues Storage { get; }

    public CellValues Density { get; }

    public CellValues FluidDensity { get; }

    public CellValues Viscosity { get; }

    /// <summary>The matrix at zero strain, row by row.</summary>
    public CellValues[] Permeability { get; }

    public bool IsIsotropic { get; }

    /// <summary>α²/K with K = λ + 2μ/d: the most fluid that the skeleton can store for a unit of pressure.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Compliance(int cell) => Biot[cell] * Biot[cell] / (Lambda[cell] + 2 * Shear[cell] / _mesh.Dimension);

    // Materials that name no place go first, so that all others override them; among those, the later one wins.
    private int[][] Assign(int[][] regions, string key)
    {
        int[] chosen = new int[_mesh.CellCount];
        Array.Fill(chosen, -1);
        foreach (
            int m in Enumerable
                .Range(0, _materials.Length)
                .OrderBy(m => regions[m].Length > 0 || _materials[m].Where is not null ? 1 : 0)
        )
        {
            bool[] inRegion = Array.ConvertAll(
                _mesh.Labels,
                label => regions[m].Length == 0 || label.Groups.Any(regions[m].Contains)
            );
            int[] cells =
                regions[m].Length == 0 ? AllCells : Array.FindAll(AllCells, cell => inRegion[_mesh.CellLabels[cell]]);
            double[]? where = _materials[m].Where is { } formula
                ? Evaluator.Evaluate(formula, QuadraturePoints.Centroids(_mesh, cells))
                : null;
            for (int n = 0; n < cells.Length; n++)
            {
                chosen[cells[n]] = where is null || where[n] != 0 ? m : chosen[cells[n]];
            }
        }
        if (Array.IndexOf(chosen, -1) is var bare and >= 0)
        {
            string groups = string.Join(
                ", ",
                _mesh.Labels[_mesh.CellLabels[bare]].Groups.Select(g => GroupNames.Describe(_mesh.Groups[g]))
            );
            throw new InputFailure(
                $"{key}: the cell at {QuadraturePoints.Centroids(_mesh, [bare]).Describe(0)}, in "
                    + $"{(groups.Length > 0 ? "region " + groups : "no region")}, has no material; add one for it, or one without \"region\""
            );
        }
        if (_materials.Length == 1)
        {
            return [AllCells];
        }
        var cellsOf = Graph.CellsOfNodes(chosen, 1, _materials.Length);
        return [.. Enumerable.Range(0, _materials.Length).Select(m => cellsOf[m].ToArray())];
    }

    private CellValues Evaluate(Func<Material, Expr> select)
    {
        Expr first = select(_materials[0]);
        if (Array.TrueForAll(_materials, material => first.IsConstant && select(material).Is(first.Number)))
        {
            return new CellValues([first.Number]);
        }
        double[] values = new double[_mesh.CellCount];
        for (int m = 0; m < _materials.Length; m++)
        {
            double[] own = Evaluator.Evaluate(
                new Formula(select(_materials[m]), _materials[m].Key),
                QuadraturePoints.Centroids(_mesh, CellsOf[m])
            );
            for (int n = 0; n < CellsOf[m].Length; n++)
            {
                values[CellsOf[m][n]] = own[n];
            }
        }
        return new CellValues(values);
    }
}
