using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Models;

/// <summary>Which material each local cell of the whole mesh has in each stage. Nothing here communicates.</summary>
internal sealed class MaterialMap
{
    public const int Absent = -1;

    private readonly Model _model;
    private readonly Mesh _mesh;

    // The cells that each entry selects, before later entries take some of them.
    private readonly int[][] _selected;

    // Materials that name no place go first, so that all others override them; among those, the later one wins.
    private readonly int[] _order;

    public MaterialMap(Model model, Mesh mesh)
    {
        _model = model;
        _mesh = mesh;
        Material[] materials = model.Materials;
        var names = new GroupNames(model, mesh, regions: true);
        Regions = Array.ConvertAll(
            materials,
            material => material.Regions.SelectMany(name => names.Find(name, material.Key + ".region")).ToArray()
        );
        _order =
        [
            .. Enumerable
                .Range(0, materials.Length)
                .OrderBy(m => Regions[m].Length > 0 || materials[m].Where is not null ? 1 : 0),
        ];
        int[] allCells = [.. Enumerable.Range(0, mesh.CellCount)];
        List<int>[] cellsOfGroup = CellsOfGroups();
        _selected = new int[materials.Length][];
        Candidates = Array.ConvertAll(Regions, groups => groups.Length == 0 ? allCells : [.. groups.SelectMany(group => cellsOfGroup[group])]);
        for (int m = 0; m < materials.Length; m++)
        {
            int[] cells = Candidates[m];
            double[]? where = materials[m].Where is { } formula
                ? Evaluator.Evaluate(formula, QuadraturePoints.Centroids(mesh, cells))
                : null;
            _selected[m] = where is null ? cells : [.. cells.Where((_, n) => where[n] != 0)];
        }
        RequireMaterials(Choose(Period.Always));
    }

    /// <summary>The cells that each material's <c>where</c> chooses from.</summary>
    public int[][] Candidates { get; }

    /// <summary>The groups that each material names.</summary>
    public int[][] Regions { get; }

    /// <summary>
    /// Each cell's material in a stage, or <see cref="Absent"/>. A later entry takes cells from an earlier one for good,
    /// unless their times do not overlap: then each has them in its turn.
    /// </summary>
    public int[] Choose(Period stage)
    {
        Material[] materials = _model.Materials;
        int[] materialOfCell = new int[_mesh.CellCount];
        Array.Fill(materialOfCell, Absent);
        foreach (int m in _order)
        {
            bool acts = materials[m].During.Overlaps(stage);
            foreach (int cell in _selected[m])
            {
                int earlier = materialOfCell[cell];
                if (acts)
                {
                    materialOfCell[cell] = m;
                }
                else if (earlier != Absent && materials[earlier].During.Overlaps(materials[m].During))
                {
                    materialOfCell[cell] = Absent;
                }
            }
        }
        return materialOfCell;
    }

    /// <summary>For each cell, the time since which it has had its material of a stage, or been absent; −∞ for those of the start.</summary>
    public double[] PlacingTimes(Period stage)
    {
        double[] times = new double[_mesh.CellCount];
        int[]? before = null;
        foreach (Period earlier in _model.Stages.Where(earlier => earlier.From <= stage.From))
        {
            int[] now = Choose(earlier);
            for (int cell = 0; cell < now.Length; cell++)
            {
                times[cell] = now[cell] == before?[cell] ? times[cell] : earlier.From;
            }
            before = now;
        }
        return times;
    }

    private List<int>[] CellsOfGroups()
    {
        List<int>[] cellsOf = Array.ConvertAll(_mesh.Groups, _ => new List<int>());
        for (int cell = 0; cell < _mesh.CellCount; cell++)
        {
            foreach (int group in _mesh.Labels[_mesh.CellLabels[cell]].Groups)
            {
                cellsOf[group].Add(cell);
            }
        }
        return cellsOf;
    }

    private void RequireMaterials(int[] materialOfCell)
    {
        int bare = Array.IndexOf(materialOfCell, Absent);
        if (bare >= 0)
        {
            int[] groups = _mesh.Labels[_mesh.CellLabels[bare]].Groups;
            string names = string.Join(", ", groups.Select(group => GroupNames.Describe(_mesh.Groups[group])));
            throw new InputFailure(
                $"{_model.Key}: the cell at {QuadraturePoints.Centroids(_mesh, [bare]).Describe(0)}, in "
                    + $"{(names.Length > 0 ? "region " + names : "no region")}, has no material; add one for it, or one without \"region\""
            );
        }
    }
}
