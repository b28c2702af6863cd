using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Models;
using static PoroHpc.Fem.Tensor;
using static PoroHpc.Fem.Vector3;
using static PoroHpc.Physics.Kinematics;

namespace PoroHpc.Physics;

// Biot's equations in weak form, for a displacement u, a pressure p, and test functions v and q:
//
//     a(u, v) − d(v, p) = f(v)                    equilibrium
//     ∂/∂t [d(u, q) + c(p, q)] + b(p, q) = g(q)   mass balance
//
// The matrices of a, b, c and d are called A, B, C and D. An Assembler makes the matrix of any form below. For speed, A,
// B, C and the D of linear elements come from tuned kernels instead, which the tests hold to these forms.

/// <summary>a(u, v) = ∫ σ'(ε(u)) : ε(v), for the effective stress σ' and the strain ε.</summary>
internal readonly struct ElasticityForm(Skeleton skeleton) : IBilinearForm
{
    public double Integrand(in ShapeFunction u, in ShapeFunction v, double dV) =>
        DoubleDot(skeleton.EffectiveStress(Strain(u)), Strain(v)) * dV;
}

/// <summary>b(p, q) = ∫ (κ/η ∇p)·∇q. The mobility κ/η is the permeability over the viscosity.</summary>
internal readonly struct ConductionForm(Tensor mobility) : IBilinearForm
{
    public double Integrand(in ShapeFunction p, in ShapeFunction q, double dV) =>
        Dot(mobility * p.Gradient, q.Gradient) * dV;
}

/// <summary>∫ coefficient p q. With the coefficient 1/M, for Biot's modulus M, it is c(p, q).</summary>
internal readonly struct MassForm(double coefficient) : IBilinearForm
{
    public double Integrand(in ShapeFunction p, in ShapeFunction q, double dV) => coefficient * p.Value * q.Value * dV;
}

/// <summary>d(u, q) = ∫ α q div u, for Biot's coefficient α.</summary>
internal readonly struct DivergenceForm(double alpha) : IBilinearForm
{
    [MethodImpl(Kernel.Inline)]
    public double Integrand(in ShapeFunction u, in ShapeFunction q, double dV) => alpha * q.Value * Div(u) * dV;
}
