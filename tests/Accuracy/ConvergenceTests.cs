namespace PoroHpc.Tests.Accuracy;

/// <summary>Observed orders must come within 0.2 of the theory's: coarse meshes and few steps are not yet asymptotic.</summary>
internal sealed class ConvergenceTests : Sandbox
{
    private const double Slack = 0.2;

    // Linear in time, so that backward Euler is exact, with loads on xmax and a pressure that has no symmetry.
    private static string InSpace(int d)
    {
        string z = d == 3 ? "z" : "0";
        string Vector = d == 3 ? "['ux', 'uy', 'uz']" : "['ux', 'uy']";
        return $$"""
            {
              'definitions': {
                'a': '0.02*(1 + t)', 'ux': 'a*sin(2*x + y)', 'uy': 'a*cos(x - 2*y + {{z}})', 'uz': 'a*sin(x + 2*z)', 'P': '0.1*(1 + t)*exp(x/2 - y + {{z}}/2)',
                'div': 'a*(2*cos(2*x + y) + 2*sin(x - 2*y + {{z}}) + {{(d == 3 ? "2*cos(x + 2*z)" : "0")}})'
              },
              'materials': [{ 'lambda': 2, 'shearModulus': 1, 'biotCoefficient': 0.8, 'biotModulus': 2, 'viscosity': 2,
                'permeability': {{(
                d == 3 ? "[[2, 0.5, 0.2], [0.5, 1, 0.1], [0.2, 0.1, 1.5]]" : "[[2, 0.5], [0.5, 1]]"
            )}},
                'permeabilityLaw': { 'type': 'exponential', 'exponent': 3 } }],
              'boundaries': [
                { 'on': 'all', 'where': 'x < 1 - 1e-9', 'displacement': {{Vector}}, 'pressure': 'P' },
                { 'on': 'xmax', 'inflow': 'exp(3*div)/2*P*(2/2 - 0.5 + {{(d == 3 ? "0.2/2" : "0")}})',
                  'traction': ['4*a*cos(2*x + y) + 2*div - 0.8*P', 'a*(cos(2*x + y) - sin(x - 2*y + {{z}}))'{{(
                d == 3 ? ", 'a*cos(x + 2*z)'" : ""
            )}}] }
              ],
              'initial': { 'pressure': 'P', 'loads': 'settled' },
              'exact': { 'displacement': {{Vector}}, 'pressure': 'P', 'derive': true },
              'time': { 'end': 1, 'steps': 2, 'scheme': 'fixed-stress' }
            }
            """;
    }

    // In the element spaces at every time, with a uniform strain, so that the only error is that of the steps.
    private static string InTime(int d) =>
        $$"""
            {
              'definitions': { 'ux': '0.1*sin(2*t)*x', 'uy': '0.05*t^2*y', 'P': 'cos(2*t)*(1 + x) + y*t^3' },
              'mesh': { 'box': { 'size': {{(d == 3 ? "[1, 1, 1], 'cells': [3, 3, 3]" : "[1, 1], 'cells': [5, 5]")}} } },
              'materials': [{ 'lambda': 1, 'shearModulus': 1, 'biotCoefficient': 0.5, 'biotModulus': 1, 'viscosity': 1, 'permeability': 0.1,
                'permeabilityLaw': { 'type': 'kozeny-carman', 'porosity': 0.4 } }],
              'boundaries': [{ 'on': 'all', 'displacement': ['ux', 'uy'{{(d == 3 ? ", 0" : "")}}], 'pressure': 'P' }],
              'initial': { 'pressure': 'P', 'loads': 'settled' },
              'exact': { 'displacement': ['ux', 'uy'{{(d == 3 ? ", 0" : "")}}], 'pressure': 'P', 'derive': true },
              'discretization': { 'stabilize': false },
              'time': { 'end': 1 },
              'solver': { 'tolerance': 1e-11 }
            }
            """;

    // The linear pressure limits the displacement to second order in both norms, even with P2.
    [TestCase(2, "P1-P1", 1, 16)]
    [TestCase(2, "P2-P1", 2, 16)]
    [TestCase(3, "P1-P1", 1, 10)]
    [TestCase(3, "P2-P1", 2, 6)]
    public void ErrorsFallAtTheTheoreticalOrdersOnUnstructuredMeshes(int d, string element, int energyOrder, int cells)
    {
        Outcome On(int count, int ranks) =>
            Run(
                Case(InSpace(d)),
                ranks,
                $"mesh.file={Write($"{count}.msh", new TestMesh(d, count, 0.15, Untidy: true).ToString())}",
                $"discretization.element={element}"
            );
        AssertOrders(
            On(cells, 1),
            On(2 * cells, 2),
            ("pressureL2", 2),
            ("pressureH1", 1),
            ("displacementL2", 2),
            ("displacementEnergy", energyOrder)
        );
    }

    [TestCase("'size': [1, 1], 'cells': [9, 7], 'pattern': 'crossed'", 2)]
    [TestCase("'size': [1, 1, 1], 'cells': [5, 4, 5]", 3)]
    public void ErrorsFallAtTheTheoreticalOrdersOnRefinedBoxes(string box, int d) =>
        AssertOrders(
            Run(Case(InSpace(d)), $"mesh.box={{{box}}}", $"mesh.refine={4 - d}"),
            Run(Case(InSpace(d)), 3, $"mesh.box={{{box}}}", $"mesh.refine={5 - d}"),
            ("pressureL2", 2),
            ("pressureH1", 1),
            ("displacementL2", 2),
            ("displacementEnergy", 1)
        );

    [TestCase("semi-explicit", 1, 2)]
    [TestCase("semi-explicit", 1, 3)]
    [TestCase("stabilized", 1, 2)]
    [TestCase("fixed-stress", 1, 2)]
    [TestCase("implicit", 1, 2)]
    [TestCase("implicit", 1, 3)]
    [TestCase("auto", 1, 2)]
    [TestCase("semi-explicit", 2, 2)]
    [TestCase("fixed-stress", 2, 2)]
    [TestCase("implicit", 2, 2)]
    [TestCase("auto", 2, 2)]
    [TestCase("auto", 2, 3)]
    public void SchemesReachTheirOrderWithUnequalSteps(string scheme, int order, int d)
    {
        // Auto gets a coupling at which it sweeps. The last step is about five times the first.
        Outcome With(int steps) =>
            Run(
                Case(InTime(d)),
                $"time.scheme={scheme}",
                $"time.order={order}",
                $"time.steps={steps}",
                $"time.growth={Math.Pow(5, 1.0 / steps)}",
                $"materials.0.biotModulus={(scheme == "auto" ? 50 : 1)}"
            );
        // Its sweeps stop at an error anywhere below a bound of this order, so its order shows only over a wide range, as a least value.
        int ratio = scheme == "auto" ? 16 : 2;
        (Outcome coarse, Outcome fine) = (With(64), With(64 * ratio));
        Assert.That(
            ((string[])["pressureL2", "displacementEnergy"]).Select(norm =>
                Order(coarse["errors." + norm], fine["errors." + norm], ratio)
            ),
            Is.All.InRange(order - Slack, scheme == "auto" ? double.PositiveInfinity : order + Slack)
        );
    }

    [Test]
    public void DerivedLoadsEqualThoseWorkedOutByHand() =>
        Run(Example("square"), "mesh.box.cells=[16,16]", "time.steps=8")
            .Matches(
                Run(
                    Example("square"),
                    "mesh.box.cells=[16,16]",
                    "time.steps=8",
                    "bodyForce=null",
                    "source=null",
                    "exact.derive=true"
                ),
                1e-7
            );

    [Test]
    public void FlowThroughACompressedLayerConvergesToItsClosedForm()
    {
        (Outcome coarse, Outcome fine) = (Run(Example("permeation")), Run(Example("permeation"), 2, "mesh.refine=1"));
        AssertOrders(coarse, fine, ("pressureL2", 2), ("displacementL2", 2));
        // k H/(ν m L) (1 - exp(-m P/H)) through a width of L/4.
        Assert.That(
            fine.Column("ymax.inflow")[^1],
            Is.EqualTo(2e-15 * 5e5 / 20 / 4 * (1 - Math.Exp(-1.6))).Within(0.1).Percent
        );
    }

    [Test]
    public void QuadraticElementsDoNotLock()
    {
        // A field without divergence, so that its size does not depend on the Poisson ratio.
        string file = Case(
            """
            {
              'definitions': { 'ux': 'sin(pi*x)^2*sin(2*pi*y)/100', 'uy': '-sin(2*pi*x)*sin(pi*y)^2/100' },
              'mesh': { 'box': { 'size': [1, 1], 'cells': [32, 32] } },
              'materials': [{ 'youngsModulus': 1, 'poissonRatio': 0.499, 'biotCoefficient': 1, 'biotModulus': 1, 'viscosity': 1, 'permeability': 1 }],
              'boundaries': [{ 'on': 'all', 'displacement': [0, 0], 'pressure': 0 }],
              'initial': { 'loads': 'settled' }, 'exact': { 'displacement': ['ux', 'uy'], 'pressure': 0, 'derive': true }, 'time': { 'end': 1, 'steps': 1 }
            }
            """
        );
        Assert.That(Run(file)["errors.displacementL2"], Is.GreaterThan(0.2), "P1 locks, so the case can tell");
        Assert.That(Run(file, 2, "discretization.element=P2-P1")["errors.displacementL2"], Is.LessThan(0.01));
    }

    private static void AssertOrders(Outcome coarse, Outcome fine, params (string Norm, int Order)[] expected) =>
        Assert.Multiple(() =>
            Array.ForEach(
                expected,
                entry =>
                    Assert.That(
                        Order(coarse["errors." + entry.Norm], fine["errors." + entry.Norm]),
                        Is.GreaterThan(entry.Order - Slack),
                        entry.Norm
                    )
            )
        );
}
