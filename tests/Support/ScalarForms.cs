using PoroHpc.Fem;

namespace PoroHpc.Tests.Support;

/// <summary>∫ (mobility ∇p)·∇q, which the conduction's kernel is held to.</summary>
internal readonly struct ConductionForm(Tensor mobility) : IBilinearForm
{
    public double Integrand(in ShapeFunction p, in ShapeFunction q, double dV) => (mobility * p.Gradient) * q.Gradient * dV;
}

/// <summary>∫ coefficient p q, which the mass matrices are held to.</summary>
internal readonly struct MassForm(double coefficient) : IBilinearForm
{
    public double Integrand(in ShapeFunction p, in ShapeFunction q, double dV) => coefficient * p.Value * q.Value * dV;
}
