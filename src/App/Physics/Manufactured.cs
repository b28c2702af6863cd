using PoroHpc.Formulas;
using static PoroHpc.Formulas.Expr;

namespace PoroHpc.Physics;

/// <summary>The body force and source for which a model's given solution is exact, within one material.</summary>
internal static class Manufactured
{
    /// <summary>f = −div σ, for the total stress σ. In axisymmetry, div σ has the further term (σ_rr − σ_θθ, σ_ry)/r.</summary>
    public static Formula[] BodyForce(Model model, Material material)
    {
        ExactSolution exact = model.Exact!;
        Expr pressure = material.Lambda * Dilatation(model) - material.BiotCoefficient * exact.Pressure.Value;
        Expr Stress(int i, int j) => 2 * material.ShearModulus * StrainOf(model, i, j) + (i == j ? pressure : 0);
        Expr Force(int i) => -Divergence(model, j => Stress(i, j)) + (i == 0 ? OverRadius(model, Stress(2, 2)) : 0);
        return
        [
            .. exact.Displacement.Select(
                (component, i) => new Formula(Force(i), component.Key + "'s derived body force")
            ),
        ];
    }

    /// <summary>g = ∂t(α div u + p/M) − div(κ/η (∇p − ρ_f gravity)) − c (p₀ − p), for a leak of conductance c from p₀.</summary>
    public static Formula Source(Model model, Material material)
    {
        int d = model.Dimension;
        Expr p = model.Exact!.Pressure.Value;
        Expr mobility = PermeabilityFactor(model, material) / material.Viscosity;
        Expr Drive(int j) => p.Derivative(Axes[j]) - material.FluidDensity * (model.Gravity?[j] ?? 0);
        Expr Flux(int i) => -mobility * Sum(d, j => material.PermeabilityAt(i, j, d) * Drive(j));
        Expr content = material.BiotCoefficient * Dilatation(model) + material.Storage * p;
        Expr leakage = material.Leak is { } leak ? leak.Conductance.Value * (leak.Pressure.Value - p) : 0;
        return new Formula(
            (model.IsSteady ? 0 : content.Derivative(Time)) + Divergence(model, Flux) - leakage,
            model.Exact.Pressure.Key + "'s derived source"
        );
    }

    private static Expr PermeabilityFactor(Model model, Material material) =>
        material.Law.Factor.Value.Replace(
            (Strain, Dilatation(model)),
            (Pressure, model.Exact!.Pressure.Value),
            (MeanStress, (material.Lambda + 2 * material.ShearModulus / 3) * Dilatation(model)),
            (Strains[0], StrainOf(model, 0, 0)),
            (Strains[1], StrainOf(model, 1, 1)),
            (Strains[2], StrainOf(model, 2, 2)),
            (Strains[3], StrainOf(model, 0, 1)),
            (Strains[4], StrainOf(model, 1, 2)),
            (Strains[5], StrainOf(model, 0, 2))
        );

    private static Expr StrainOf(Model model, int i, int j)
    {
        Formula[] u = model.Exact!.Displacement;
        return Math.Max(i, j) >= u.Length ? (i == j ? OverRadius(model, u[0].Value) : 0)
            : i == j ? u[i].Value.Derivative(Axes[i])
            : (u[i].Value.Derivative(Axes[j]) + u[j].Value.Derivative(Axes[i])) / 2;
    }

    private static Expr Dilatation(Model model) => Divergence(model, i => model.Exact!.Displacement[i].Value);

    private static Expr Divergence(Model model, Func<int, Expr> component) =>
        Sum(model.Dimension, i => component(i).Derivative(Axes[i])) + OverRadius(model, component(0));

    private static Expr OverRadius(Model model, Expr value) => model.IsAxisymmetric ? value / X : 0;
}
