namespace PoroHpc.Tests.Accuracy;

/// <summary>The VTU files' stress at the points. Components are in the order xx, yy, zz, xy, yz, xz.</summary>
internal sealed class NodalStressTests : Sandbox
{
    private const string Rock = "'lambda': 2, 'shearModulus': 3, 'storage': 1, 'viscosity': 1, 'permeability': 1";

    // The displacement is (xy, yz, x²) and the pressure is 1 + x − 2z. One cell leaves some of the nine ranks idle.
    [TestCase(2, 2)]
    [TestCase(9, 1)]
    public void QuadraticElementsGiveALinearStressExactly(int ranks, int cells)
    {
        string file = Case(
            $$"""
            { 'mesh': { 'box': { 'size': [1, 2, 1], 'cells': [{{cells}}, {{cells}}, {{cells}}] } },
              'materials': [{ {{Rock}}, 'biotCoefficient': 0.5 }],
              'bodyForce': [0.5, -5, -12],
              'boundaries': [{ 'on': 'all', 'pressure': '1 + x - 2*z', 'displacement': ['x*y', 'y*z', 'x^2'] }],
              'discretization': { 'element': 'P2-P1' }, 'time': { 'steady': true }, 'solver': { 'tolerance': 1e-12 } }
            """
        );
        static double[] Stress(double[] at, double alpha)
        {
            (double x, double y, double z) = (at[0], at[1], at[2]);
            double isotropic = 2 * (y + z) - alpha * (1 + x - 2 * z);
            return [isotropic + 6 * y, isotropic + 6 * z, isotropic, 3 * x, 3 * y, 6 * x];
        }
        Outcome run = Run(file, ranks, "output.fields=final");
        double[][] points = run.Field("Points");
        Assert.That(points, Has.Length.EqualTo(Math.Pow(2 * cells + 1, 3)));
        Assert.That(run.Field("nodalEffectiveStress"), Is.EqualTo(points.Select(at => Stress(at, 0))).Within(1e-8));
        Assert.That(run.Field("nodalTotalStress"), Is.EqualTo(points.Select(at => Stress(at, 0.5))).Within(1e-8));
    }

    // Kirsch: on the wall of a dry hole, the hoop stress is σx + σy − 2(σx − σy) cos 2θ, and the radial stress is zero.
    // Both elements get the same nodes.
    [TestCase("P1-P1", 1)]
    [TestCase("P2-P1", 0)]
    public void TheWallOfABoreholeHasKirschsStress(string element, int refine)
    {
        Node[] wall = Array.FindAll(Borehole(1, element, refine), node => double.Hypot(node.X, node.Y) < 0.1001);
        IEnumerable<double> exact = wall.Select(node => -50.22e6 + 18e6 * Math.Cos(2 * Math.Atan2(node.Y, node.X)));
        Assert.That(wall, Has.Length.GreaterThan(50));
        Assert.That(wall.Select(node => node.Stress[0] + node.Stress[1]), Is.EqualTo(exact).Within(0.01 * 68.22e6));
    }

    [Test]
    public void LinearElementsGiveTheSameStressOnAnyRankCount()
    {
        double[] Stresses(int ranks) => [.. Borehole(ranks, "P1-P1", 0).SelectMany(node => node.Stress)];
        double[] serial = Stresses(1);
        Assert.That(Stresses(2), Is.EqualTo(serial).Within(10));
        Assert.That(Stresses(3), Is.EqualTo(serial).Within(10));
    }

    // Two layers are stretched alike along x, so σxx = (λ + 2μ) εxx jumps from 8 to 60 between them.
    [Test]
    public void AJumpBetweenMaterialsIsNotSmeared()
    {
        string file = Case(
            """
            { 'mesh': { 'box': { 'size': [1, 2], 'cells': [4, 4] } },
              'materials': [
                { 'lambda': 0, 'shearModulus': 4, 'biotCoefficient': 0, 'storage': 1, 'viscosity': 1, 'permeability': 1 },
                { 'where': 'y > 1',
                  'lambda': 0, 'shearModulus': 30, 'biotCoefficient': 0, 'storage': 1, 'viscosity': 1, 'permeability': 1 }],
              'boundaries': [{ 'on': 'all', 'pressure': 0, 'displacement': ['x', 0] }],
              'time': { 'steady': true }, 'solver': { 'tolerance': 1e-12 } }
            """
        );
        Outcome run = Run(file, 2, "output.fields=final");
        Assert.That(
            run.Field("nodalTotalStress").Select(stress => stress[0]),
            Is.EqualTo(run.Field("Points").Select(at => at[1] < 1 ? 8.0 : 60)).Within(1e-8)
        );
    }

    private Node[] Borehole(int ranks, string element, int refine)
    {
        Outcome run = Run(
            Example("borehole"),
            ranks,
            $"discretization.element={element}",
            $"mesh.refine={refine}",
            "materials.0.biotCoefficient=0",
            "time={'steady':true}",
            "solver.tolerance=1e-11",
            "output.fields=final"
        );
        return
        [
            .. run.Field("Points")
                .Zip(run.Field("nodalTotalStress"), (at, stress) => new Node(at[0], at[1], stress))
                .OrderBy(node => (node.X, node.Y)),
        ];
    }

    private sealed record Node(double X, double Y, double[] Stress);
}
