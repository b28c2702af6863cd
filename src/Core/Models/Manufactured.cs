using PoroHpc.Formulas;
using static PoroHpc.Formulas.Expr;

namespace PoroHpc.Models;

/// <summary>The body force and the sources for which a model's given solution is exact, within one material.</summary>
internal static class Manufactured
{
    /// <summary>f = −div σ, for the total stress σ. In axisymmetry, div σ has the further term (σ_rr − σ_θθ, σ_ry)/r.</summary>
    public static Formula[] BodyForce(Model model, Material material)
    {
        ExactSolution exact = model.Exact!;
        Expr ofFluids = Sum(model.FluidCount, i => material.Fluids[i].BiotCoefficient * exact.Pressure[i].Value);
        (Expr lambda, Expr shear) = (IsotropicSkeleton)material.Skeleton;
        Expr pressure = lambda * Dilatation(model) - ofFluids - material.ThermalStress * Warming(model);
        Expr Stress(int i, int j) => 2 * shear * StrainOf(model, i, j) + (i == j ? pressure : 0);
        Expr Force(int i) => -Divergence(model, j => Stress(i, j)) + (i == 0 ? OverRadius(model, Stress(2, 2)) : 0);
        return
        [
            .. exact.Displacement.Select(
                (component, i) => new Formula(Force(i), component.Key + "'s derived body force")
            ),
        ];
    }

    /// <summary>The source of each network.</summary>
    public static Formula[] Sources(Model model, Material material) =>
        [.. Enumerable.Range(0, model.FluidCount).Select(network => Source(model, material, network))];

    /// <summary>q = c ∂t T − div(k ∇T), for the heat capacity c and the conductivity k.</summary>
    public static Formula HeatSource(Model model, Material material)
    {
        int d = model.Dimension;
        (Expr temperature, string key) = model.Exact!.Temperature!;
        Thermal thermal = material.Thermal!;
        Expr Flux(int i) => -Sum(d, j => thermal.Conductivity.At(i, j, d) * temperature.Derivative(Axes[j]));
        return new Formula(
            Rate(model, thermal.HeatCapacity * temperature) + Divergence(model, Flux),
            key + "'s derived heat source"
        );
    }

    // g = ∂t(α div u + p/M − h ΔT) − div(κ/η (∇p − ρ_f gravity)) − c (p₀ − p) + Σ w (p − pⱼ), for the thermal content h,
    // a leak of conductance c from p₀, and transfers w to the other networks.
    private static Formula Source(Model model, Material material, int network)
    {
        int d = model.Dimension;
        Fluid fluid = material.Fluids[network];
        Formula[] pressures = model.Exact!.Pressure;
        Expr p = pressures[network].Value;
        Expr mobility = AtSolution(model, material, p, fluid.Law.Factor.Value / fluid.Viscosity.Value);
        Expr Drive(int j) => p.Derivative(Axes[j]) - fluid.Density * (model.Gravity?[j] ?? 0);
        Expr Flux(int i) => -mobility * Sum(d, j => fluid.Permeability.At(i, j, d) * Drive(j));
        Expr content =
            fluid.BiotCoefficient * Dilatation(model) + fluid.Storage * p - fluid.ThermalContent * Warming(model);
        Expr leakage = fluid.Leak is { } leak ? leak.Conductance.Value * (leak.Pressure.Value - p) : 0;
        Expr Passed(Transfer transfer) =>
            transfer.First == network ? transfer.Coefficient * (p - pressures[transfer.Second].Value)
            : transfer.Second == network ? transfer.Coefficient * (p - pressures[transfer.First].Value)
            : 0;
        return new Formula(
            Rate(model, content)
                + Divergence(model, Flux)
                - leakage
                + Sum(material.Transfers.Length, k => Passed(material.Transfers[k])),
            pressures[network].Key + "'s derived source"
        );
    }

    private static Expr AtSolution(Model model, Material material, Expr pressure, Expr law) =>
        law.Replace(
            (Strain, Dilatation(model)),
            (Pressure, pressure),
            (Temperature, model.Exact!.Temperature?.Value ?? 0),
            (
                MeanStress,
                material.Skeleton.LowerBound.BulkModulus * Dilatation(model)
                    - material.ThermalStress * Warming(model)
            ),
            (Strains[0], StrainOf(model, 0, 0)),
            (Strains[1], StrainOf(model, 1, 1)),
            (Strains[2], StrainOf(model, 2, 2)),
            (Strains[3], StrainOf(model, 0, 1)),
            (Strains[4], StrainOf(model, 1, 2)),
            (Strains[5], StrainOf(model, 0, 2))
        );

    // ΔT
    private static Expr Warming(Model model) =>
        model.Heat is { } heat ? model.Exact!.Temperature!.Value - heat.InitialTemperature!.Value : 0;

    private static Expr Rate(Model model, Expr content) => model.IsSteady ? 0 : content.Derivative(Time);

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
