using System.Runtime.CompilerServices;
using PoroHpc.Fem;

namespace PoroHpc.Models;

/// <summary>The coefficients of a field that diffuses, on each local cell: one network's pressure, or in the same terms the temperature.</summary>
internal sealed record Medium
{
    /// <summary>Biot's coefficient α.</summary>
    public required CellCoefficient Biot { get; init; }

    /// <summary>1/M, for Biot's modulus M.</summary>
    public required CellCoefficient Storage { get; init; }

    /// <summary>ρ_f</summary>
    public required CellCoefficient Density { get; init; }

    /// <summary>η. It is 1 where it depends on the temperature, since the cells' mobilities then hold it.</summary>
    public required CellCoefficient Viscosity { get; init; }

    /// <summary>The d × d matrix κ at zero strain, row by row.</summary>
    public required CellCoefficient[] Permeability { get; init; }

    /// <summary>Whether κ is a multiple of the identity in every cell.</summary>
    public required bool IsIsotropic { get; init; }

    /// <summary>See <see cref="Fluid.ThermalContent"/>.</summary>
    public required CellCoefficient ThermalContent { get; init; }

    /// <summary>κ at zero strain. In 2D its third row and column are zero.</summary>
    [MethodImpl(Kernel.Inline)]
    public Tensor PermeabilityTensor(int cell)
    {
        CellCoefficient[] k = Permeability;
        return k.Length == 4
            ? new(new(k[0][cell], k[1][cell], 0), new(k[2][cell], k[3][cell], 0), default)
            : new(
                new(k[0][cell], k[1][cell], k[2][cell]),
                new(k[3][cell], k[4][cell], k[5][cell]),
                new(k[6][cell], k[7][cell], k[8][cell])
            );
    }

    /// <summary>κ v at zero strain, for tuned kernels.</summary>
    [MethodImpl(Kernel.Inline)]
    public Triple<T> PermeabilityTimes<T>(Triple<T> v, int cell)
        where T : struct, IDimension
    {
        CellCoefficient[] k = Permeability;
        return T.Value == 2
            ? new(k[0][cell] * v.X + k[1][cell] * v.Y, k[2][cell] * v.X + k[3][cell] * v.Y, 0)
            : new(
                k[0][cell] * v.X + k[1][cell] * v.Y + k[2][cell] * v.Z,
                k[3][cell] * v.X + k[4][cell] * v.Y + k[5][cell] * v.Z,
                k[6][cell] * v.X + k[7][cell] * v.Y + k[8][cell] * v.Z
            );
    }
}
