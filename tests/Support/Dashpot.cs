using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Tests.Support;

/// <summary>A viscous bed, as docs/architecture.md builds it. Its traction is −c ∂u/∂t, which a step takes as −c (u − uₙ)/Δt.</summary>
/// <param name="Viscosity">Per area: one along the normal, or one for each axis.</param>
internal sealed record Dashpot(Formula[] Viscosity) : IBoundaryTerm
{
    public FieldKind Field => FieldKind.Displacement;

    public Reach Reach => Reach.OpenFacets;

    public bool DependsOnStep => true;

    public IEnumerable<IBed> Beds(Problem problem, int entry) =>
        from facets in problem.Surfaces.FacetSets(entry, problem.Displacement, problem.Geometry)
        select new Bed(new FacetMatrix(problem.Displacement, problem.Geometry, facets, Viscosity), problem.Model.Duration);

    private sealed class Bed(FacetMatrix matrix, double duration) : IBed
    {
        // 1/Δt. It is 0 before the first step, since a dashpot carries nothing of a settled load.
        private double _rate;
        private double[] _start = [];

        // A sudden load meets it as rigid, for which a very short step stands in.
        public void BeginStep(double size, ReadOnlySpan<double> displacement) =>
            (_rate, _start) = (1 / (size > 0 ? size : 1e-12 * duration), [.. displacement]);

        public void AddMatrix(Span<double> values) => matrix.AddTo(_rate, values);

        public void AddLoad(Span<double> forces) => AddStart(1, totals: [], forces);

        public void AddForces(double factor, ReadOnlySpan<double> displacement, Span<double> totals, Span<double> nodal)
        {
            matrix.AddProduct(-factor * _rate, displacement, totals, nodal);
            AddStart(factor, totals, nodal);
        }

        private void AddStart(double factor, Span<double> totals, Span<double> nodal)
        {
            if (_rate > 0)
            {
                matrix.AddProduct(factor * _rate, _start, totals, nodal);
            }
        }
    }
}
