using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>The dilatations at the cells' centroids. Where the laws of several networks ask for a cell's, it is computed once.</summary>
internal sealed class SharedDilatations(Problem problem)
{
    // NaN where it is not known. One network keeps none.
    private readonly double[] _ofCells = new double[problem.Model.FluidCount > 1 ? problem.Mesh.CellCount : 0];

    /// <summary>Call it whenever the displacement has changed.</summary>
    public void Forget() => Array.Fill(_ofCells, double.NaN);

    /// <param name="cells">A block of one material's cells. All networks cut those into the same blocks.</param>
    public void Write(ReadOnlySpan<double> displacement, ReadOnlySpan<int> cells, Span<double> result)
    {
        bool isKept = _ofCells.Length > 0;
        if (isKept && !double.IsNaN(_ofCells[cells[0]]))
        {
            for (int n = 0; n < cells.Length; n++)
            {
                result[n] = _ofCells[cells[n]];
            }
            return;
        }
        Kinematics.Dilatations(problem, displacement, cells, result);
        for (int n = 0; isKept && n < cells.Length; n++)
        {
            _ofCells[cells[n]] = result[n];
        }
    }
}
