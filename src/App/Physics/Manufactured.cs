using PoroHpc.Formulas;
using static PoroHpc.Formulas.Expr;

namespace PoroHpc.Physics;

/// <summary>The body force and source for which a given solution is exact, within one material.</summary>
internal static class Manufactured
{
    /// <summary>f = -div σ(u) + ∇(αp)</summary>
    public static Formula[] BodyForce(ExactSolution exact, Material material)
    {
        Expr[] u = Array.ConvertAll(exact.Displacement, component => component.Value);
        Expr pressure = material.Lambda * Dilatation(exact) - material.BiotCoefficient * exact.Pressure.Value;
        Expr Stress(int i, int j) =>
            material.ShearModulus * (u[i].Derivative(Axes[j]) + u[j].Derivative(Axes[i])) + (i == j ? pressure : 0);
        return
        [
            .. exact.Displacement.Select(
                (component, i) =>
                    new Formula(
                        -Sum(u.Length, j => Stress(i, j).Derivative(Axes[j])),
                        component.Key + "'s derived body force"
                    )
            ),
        ];
    }

    /// <summary>g = ∂t(α div u + p/M) - div(κ/ν (∇p - ρ_f gravity))</summary>
    public static Formula Source(ExactSolution exact, Material material, double[]? gravity)
    {
        int d = exact.Displacement.Length;
        Expr p = exact.Pressure.Value,
            dilatation = Dilatation(exact);
        Expr mobility = material.Law.Factor.Value.Replace((Strain, dilatation), (Pressure, p)) / material.Viscosity;
        Expr Flux(int i) =>
            -mobility
            * Sum(
                d,
                j =>
                    material.PermeabilityAt(i, j, d)
                    * (p.Derivative(Axes[j]) - material.FluidDensity * (gravity?[j] ?? 0))
            );
        return new Formula(
            (material.BiotCoefficient * dilatation + material.Storage * p).Derivative(Time)
                + Sum(d, i => Flux(i).Derivative(Axes[i])),
            exact.Pressure.Key + "'s derived source"
        );
    }

    private static Expr Dilatation(ExactSolution exact) =>
        Sum(exact.Displacement.Length, i => exact.Displacement[i].Value.Derivative(Axes[i]));
}
