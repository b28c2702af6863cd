using System.Runtime.CompilerServices;

namespace PoroHpc.Fem;

/// <summary>A coefficient that is constant on each local cell.</summary>
/// <param name="values">One for each cell, or a single one for all.</param>
internal readonly struct CellCoefficient(double[] values)
{
    // It turns every cell's index into 0 if there is a single value.
    private readonly int _mask = values.Length == 1 ? 0 : -1;

    public double this[int cell]
    {
        [MethodImpl(Kernel.Inline)]
        get => values[cell & _mask];
    }
}
