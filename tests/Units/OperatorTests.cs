using PoroHpc.Cases;
using PoroHpc.Common;
using PoroHpc.Fem;
using PoroHpc.Interop;
using PoroHpc.Measures;
using PoroHpc.Meshes;
using PoroHpc.Models;
using PoroHpc.Physics;

namespace PoroHpc.Tests.Units;

/// <summary>Holds the tuned kernels to the plain forms, on a jittered mesh with two materials whose values vary.</summary>
[TestFixture(2, 1)]
[TestFixture(2, 2)]
[TestFixture(3, 1)]
[TestFixture(3, 2)]
internal sealed class OperatorTests(int dimension, int order) : Sandbox
{
    private const double RoundOff = 1e-12;
    private const double FluidDensity = 1.5;

    private readonly Random _random = new(5);

    private Vector3 Gravity => new(0.5, -2, dimension == 3 ? 1 : 0);

    [Test]
    public void ElasticityIsItsForm()
    {
        Problem problem = Build();
        using Scratch tuned = ElasticityOperator.Assemble(problem);
        double[] plain = Matrix(problem, problem.Displacement, cell => new ElasticityForm(
            problem.Materials, cell
        ));
        AssertClose(tuned.Values.ToArray(), plain);
    }

    [Test]
    public void DivergenceIsItsForm()
    {
        Problem problem = Build();
        using Scratch tuned = DivergenceOperator.Assemble(problem, problem.Materials.Fluids).Values;
        var assembler = new Assembler(problem.Geometry, trial: problem.Displacement, test: problem.Scalars, degree: 2);
        double[] plain = new double[assembler.Pattern.ValueCount];
        assembler.Add(cell => new DivergenceForm(problem.Materials.Biot[cell]), plain);
        AssertClose(tuned.Values.ToArray(), plain);
    }

    [Test]
    public void DivergenceIntegratesAPolynomialExactly()
    {
        Problem problem = Build();
        double curvature = order - 1;
        double[] u = Interpolate(problem.Displacement, x =>
            new(2 * x.X + x.Y + curvature * x.X * x.Y, 3 * x.Y - x.Z, x.X - x.Z)
        );
        double DivU(Vector3 x) => 2 + curvature * x.Y + 3 - (dimension == 3 ? 1 : 0);
        double[] q = Noise(problem.Pressure);
        double expected = Integrate(problem, at => problem.Materials.Biot[at.Cell] * at.P.Value(q) * DivU(at.Position));

        (MatPattern pattern, Scratch values) = DivergenceOperator.Assemble(problem, problem.Materials.Fluids);
        using (values)
        {
            Assert.That(
                Rows.Dot(q, Multiply(pattern, values.Values.ToArray(), u)),
                Is.EqualTo(expected).Within(RoundOff)
            );
        }
    }

    [Test]
    public void MassMatricesAreTheirForms([Values] bool stabilize)
    {
        Problem problem = Build(stabilize: stabilize);
        CellMaterials materials = problem.Materials;
        double Compliance(int cell) =>
            Math.Pow(materials.Biot[cell], 2) / (materials.Lambda[cell] + 2 * materials.Shear[cell] / dimension);
        double[] Mass(Func<int, double> coefficient) =>
            Matrix(problem, problem.Pressure, cell => new MassForm(coefficient(cell)));
        double[] ones = Array.ConvertAll(Noise(problem.Pressure), _ => 1.0);

        double[] storage = Mass(cell => materials.Fluids[0].Storage[cell]);
        if (stabilize && order == 1)
        {
            double[] mass = Mass(cell => materials.Fluids[0].Storage[cell] + 1.5 * Compliance(cell));
            double[] lumped = Multiply(problem.Pressure.Pattern, mass, ones);
            Rows.Add(storage, -1, mass);
            for (int row = 0; row < lumped.Length; row++)
            {
                storage[problem.Pressure.Neighbours.Find(row, row)] += lumped[row];
            }
        }
        AssertClose(MassMatrices.Storage(problem), storage);
        AssertClose(MassMatrices.FixedStress(problem), Mass(cell => MassMatrices.FixedStressWeight * Compliance(cell)));
        AssertClose(
            problem.Geometry.Lumped(Compliance),
            Multiply(problem.Pressure.Pattern, Mass(Compliance), ones)
        );

        double[] x = Noise(problem.Pressure);
        double[] sum = [.. ones];
        MassMatrices.MultiplyAdd(problem, storage, -300, x, sum);
        AssertClose(sum, Plus(ones, -300, Multiply(problem.Pressure.Pattern, storage, x)));
    }

    [Test]
    public void ConductionIsItsForm([Values] bool isotropic)
    {
        Problem problem = Build(isotropic);
        double[] factors = Noise(problem.Mesh.CellCount);
        ConductionOperator conduction = UpdatedTo(problem, factors, []);
        double[] plain = Matrix(problem, problem.Pressure, cell => new ConductionForm(
            Mobility(problem, factors, cell)
        ));

        double[] mass = Noise(plain.Length);
        double[] values = Noise(plain.Length);
        conduction.Combine(null, 1, values);
        AssertClose(values, plain);
        conduction.Combine(mass, 0.3, values);
        AssertClose(values, Plus(mass, 0.3, plain));

        double[] p = Noise(problem.Pressure);
        double[] outflow = [.. p];
        conduction.AddOutflow(0.3, p, outflow);
        AssertClose(outflow, Plus(p, 0.3, Multiply(problem.Pressure.Pattern, plain, p)));
    }

    [Test]
    public void ReferenceInflowIsItsIntegral([Values] bool isotropic, [Values] bool gravity)
    {
        Problem problem = Build(isotropic, gravity: gravity);
        double[] factors = Noise(problem.Mesh.CellCount);
        double[] reference = Noise(problem.Pressure);
        double[] q = Noise(problem.Pressure);
        Vector3 weight = gravity ? FluidDensity * Gravity : default;
        double Plain(double[] p) =>
            Integrate(problem, at =>
                (Mobility(problem, factors, at.Cell) * (weight - at.P.Gradient(p))) * at.P.Gradient(q)
            );

        ConductionOperator conduction = UpdatedTo(problem, factors, reference);
        Assert.That(Rows.Dot(q, conduction.ReferenceInflow), Is.EqualTo(Plain(reference)).Within(1e3 * RoundOff));
        conduction.Assemble(factors, []);
        if (gravity)
        {
            Assert.That(
                Rows.Dot(q, conduction.ReferenceInflow),
                Is.EqualTo(Plain(new double[q.Length])).Within(RoundOff)
            );
        }
        else
        {
            Assert.That(conduction.ReferenceInflow, Is.Null);
        }
    }

    [Test]
    public void AUniformPressureDrivesNoFlowAtAll()
    {
        Problem problem = Build();
        double[] uniform = Array.ConvertAll(Noise(problem.Pressure), _ => Math.PI * 1e9);
        double[] outflow = new double[uniform.Length];
        ConductionOperator conduction = UpdatedTo(problem, Noise(problem.Mesh.CellCount), uniform);
        conduction.AddOutflow(1, uniform, outflow);
        Assert.That(outflow, Is.All.Zero);
        Assert.That(conduction.ReferenceInflow, Is.All.Zero);
    }

    [Test]
    public void AHydrostaticPressureCreatesNoFluid()
    {
        Problem problem = Build(gravity: true);
        double[] hydrostatic = Interpolate(problem.Pressure, x => new(FluidDensity * (Gravity * x), 0, 0));
        ConductionOperator conduction = UpdatedTo(problem, Noise(problem.Mesh.CellCount), hydrostatic);
        double[] inflow = conduction.ReferenceInflow!;
        Assert.That(Rows.Largest(inflow), Is.LessThan(RoundOff));
        Assert.That(Math.Abs(inflow.Sum()), Is.LessThanOrEqualTo(RoundOff * Rows.Largest(inflow)));
    }

    [Test]
    public void StrainsAreThoseOfTheShapeFunctions()
    {
        Problem problem = Build();
        double[] u = Noise(problem.Displacement);
        int[] cells = problem.Materials.AllCells;
        var centroid = new CellValues(problem.Displacement, problem.Geometry, Quadrature.Of(dimension, 1));
        Tensor[] plain = Array.ConvertAll(cells, cell =>
        {
            centroid.MoveToCell(cell);
            return PlainGradient(problem, centroid, cell, u).SymmetricPart;
        });
        static double[] Entries(Tensor t) => [t.X.X, t.Y.Y, t.Z.Z, t.X.Y, t.Y.Z, t.X.Z, t.Trace];
        AssertClose(
            [.. cells.SelectMany(cell => Entries(Kinematics.Strain(problem, u, cell)))],
            [.. plain.SelectMany(Entries)]
        );

        int[] some = problem.Materials.CellsOf[1];
        double[] dilatations = new double[some.Length];
        Kinematics.Dilatations(problem, u, some, dilatations);
        AssertClose(dilatations, Array.ConvertAll(some, cell => plain[cell].Trace));

        double largest = Kinematics.LargestStrain(problem, new FieldBatch(problem.Displacement, problem.Geometry), u);
        AssertClose([largest], [plain.SelectMany(Entries).Max(Math.Abs)]);
    }

    [Test]
    public void NormsAreTheirIntegrals()
    {
        Problem problem = Build();
        double[] u = Noise(problem.Displacement);
        double[] p = Noise(problem.Pressure);
        (Norms ofSolution, (Norms ofError, Norms ofExact)) = InProcess.With(host =>
        {
            using Vec displacement = problem.Displacement.CreateVector();
            using Vec pressure = problem.Pressure.CreateVector();
            u.CopyTo(displacement.Local);
            p.CopyTo(pressure.Local);
            return (
                Norms.Of(host.World, problem, displacement, MeasuredScalar.MeanPressure(problem, pressure)),
                Norms.Against(
                    host.World,
                    problem,
                    displacement,
                    MeasuredScalar.MeanPressure(problem, pressure),
                    time: 2
                )
            );
        });
        AssertClose(ofSolution.Values, PlainNorms(problem, u, p, exactShare: 0));
        AssertClose(ofError.Values, PlainNorms(problem, u, p, exactShare: -1));
        AssertClose(ofExact.Values, PlainNorms(problem, new double[u.Length], new double[p.Length], exactShare: 1));
    }

    // Every other cell has another factor at the assembly.
    private static ConductionOperator UpdatedTo(Problem problem, double[] factors, double[] reference)
    {
        ILookup<int, int> cells = problem.Materials.AllCells.ToLookup(cell => cell % 2);
        var conduction = new ConductionOperator(problem, problem.Materials.Fluids[0], [.. cells[0]], [.. cells[1]]);
        conduction.Assemble([.. factors.Select((factor, cell) => factor + cell % 2)], reference);
        conduction.Update(factors, reference);
        return conduction;
    }

    // The norms of the fields plus a multiple of the case's exact solution at t = 2.
    private double[] PlainNorms(Problem problem, double[] u, double[] p, double exactShare)
    {
        double z = dimension - 2;
        double Pressure(Point at) => at.P.Value(p) + exactShare * 2 * at.Position.X * at.Position.Y;
        Vector3 GradP(Point at) => at.P.Gradient(p) + exactShare * 2 * new Vector3(at.Position.Y, at.Position.X, 0);
        Vector3 Displacement(Point at)
        {
            Vector3 x = at.Position;
            return PlainValue(problem.Displacement, at.U, at.Cell, u)
                + exactShare * new Vector3(x.X * x.Y, 3 * x.X, z * x.Y * x.Z);
        }
        double Energy(Point at)
        {
            Vector3 x = at.Position;
            var exact = new Tensor(new(x.Y, x.X, 0), new(3, 0, 0), z * new Vector3(0, x.Z, x.Y));
            Tensor strain = (PlainGradient(problem, at.U, at.Cell, u) + exactShare * exact).SymmetricPart;
            return Tensor.DoubleDot(problem.Materials.Stress(at.Cell, strain), strain);
        }
        static double Square(Vector3 v) => v * v;
        return
        [
            Math.Sqrt(Integrate(problem, at => Pressure(at) * Pressure(at))),
            Math.Sqrt(Integrate(problem, at => Square(GradP(at)))),
            Math.Sqrt(Integrate(problem, at => Square(Displacement(at)))),
            Math.Sqrt(Integrate(problem, Energy)),
        ];
    }

    // The mesh has more cells than a batch, and not a multiple of it.
    private Problem Build(bool isotropic = false, bool stabilize = false, bool gravity = false)
    {
        string Pick(string plane, string solid) => dimension == 2 ? plane : solid;
        string permeability = isotropic
            ? "0.7"
            : Pick("[[2, 0.3], [0.3, '1 + x']]", "[[2, 0.3, 0.1], [0.3, '1 + x', -0.2], [0.1, -0.2, 3]]");
        string path = Case(
            $$"""
            {
              'mesh': { 'box': { 'size': {{Pick("[1, 1]", "[1, 1, 1]")}}, 'cells': {{Pick(
                "[13, 11]",
                "[4, 4, 3]"
            )}} } },
              'materials': [
                { 'lambda': '2 + x', 'shearModulus': '1 + y', 'biotCoefficient': '0.9 - x/4', 'storage': '0.1 + y',
                  'viscosity': '2 - y', 'permeability': '1 + x*y', 'density': 2, 'fluidDensity': {{FluidDensity}} },
                { 'where': 'x + y > 1.1', 'lambda': 7, 'shearModulus': 0.4, 'biotCoefficient': 0.5, 'storage': 0,
                  'viscosity': 3, 'permeability': {{permeability}}, 'density': 3, 'fluidDensity': {{FluidDensity}} }
              ],
              {{(gravity ? $"'gravity': {Pick("[0.5, -2]", "[0.5, -2, 1]")}," : "")}}
              'boundaries': [{ 'on': 'all', 'displacement': {{Pick("[0, 0]", "[0, 0, 0]")}}, 'pressure': 0 }],
              'exact': { 'pressure': 't*x*y', 'displacement': {{Pick("['x*y', '3*x']", "['x*y', '3*x', 'y*z']")}} },
              'time': { 'end': 1, 'steps': 1 }
            }
            """
        );
        var reader = new CaseReader(CaseFile.Load(path));
        Model model = reader.Read(dimension).Setup.Model;
        Mesh mesh = BoxMesh.Build(reader.Mesh.Box!, scale: 1, rank: 0, ranks: 1);
        double[] coordinates = mesh.Vertices.Coordinates;
        Rows.Add(coordinates, 0.3 / reader.Mesh.Box!.Cells.Max(), Noise(coordinates.Length));
        return InProcess.With(host => new Problem(host.World, model, mesh, new Discretization(order, stabilize)));
    }

    private double[] Noise(int count) => [.. Enumerable.Range(0, count).Select(_ => _random.NextDouble())];

    private double[] Noise(Space space) => Noise(space.OwnedUnknowns);

    private double[] Interpolate(Space space, Func<Vector3, Vector3> field) =>
        [
            .. space
                .Nodes.Coordinates.Chunk(dimension)
                .Select(x => field(Vector3.Of(x)))
                .SelectMany(value => new[] { value.X, value.Y, value.Z }[..space.Components]),
        ];

    private double Integrate(Problem problem, Func<Point, double> integrand)
    {
        var rule = Quadrature.Of(dimension, 4);
        var u = new CellValues(problem.Displacement, problem.Geometry, rule);
        var p = new CellValues(problem.Pressure, problem.Geometry, rule);
        double sum = 0;
        foreach (int cell in problem.Materials.AllCells)
        {
            u.MoveToCell(cell);
            p.MoveToCell(cell);
            for (int point = 0; point < rule.Count; point++)
            {
                u.MoveToPoint(point);
                p.MoveToPoint(point);
                Vector3 position = PlainValue(problem.Displacement, u, cell, problem.Displacement.Nodes.Coordinates);
                sum += integrand(new Point(cell, position, u, p)) * u.dV;
            }
        }
        return sum;
    }

    private Vector3 PlainValue(Space space, CellValues values, int cell, double[] field)
    {
        Vector3 value = default;
        for (int a = 0; a < space.Basis.Count; a++)
        {
            value += values.N(a) * Vector3.Of(field.AsSpan(space.NodesOf(cell)[a] * dimension, dimension));
        }
        return value;
    }

    private Tensor PlainGradient(Problem problem, CellValues values, int cell, double[] u)
    {
        ReadOnlySpan<int> nodes = problem.Displacement.NodesOf(cell);
        Tensor gradient = default;
        for (int a = 0; a < nodes.Length; a++)
        {
            gradient += Tensor.Outer(Vector3.Of(u.AsSpan(nodes[a] * dimension, dimension)), values.GradN(a));
        }
        return gradient;
    }

    private static Tensor Mobility(Problem problem, double[] factors, int cell) =>
        factors[cell]
        / problem.Materials.Fluids[0].Viscosity[cell]
        * problem.Materials.Fluids[0].PermeabilityTensor(cell);

    private static double[] Matrix<TForm>(Problem problem, Space space, Func<int, TForm> formOfCell)
        where TForm : struct, IBilinearForm
    {
        var assembler = new Assembler(problem.Geometry, trial: space, test: space, degree: 2);
        double[] values = new double[assembler.Pattern.ValueCount];
        assembler.Add(formOfCell, values);
        return values;
    }

    // The product with a matrix whose blocks have one row.
    private static double[] Multiply(MatPattern pattern, double[] values, double[] x)
    {
        int width = pattern.ColumnBlock;
        double[] product = new double[pattern.Rows];
        for (int row = 0; row < pattern.Rows; row++)
        {
            for (int k = pattern.RowStart[row]; k < pattern.RowStart[row + 1]; k++)
            {
                product[row] += Rows.Dot(values.AsSpan(k * width, width), x.AsSpan(pattern.Columns[k] * width, width));
            }
        }
        return product;
    }

    private static double[] Plus(double[] a, double factor, double[] b) => [.. a.Zip(b, (x, y) => x + factor * y)];

    private static void AssertClose(double[] actual, double[] expected)
    {
        double scale = expected.Max(Math.Abs);
        Assert.That(scale, Is.Positive);
        Assert.That(actual, Is.EqualTo(expected).Within(RoundOff * scale));
    }

    /// <summary>A quadrature point, with the basis functions of the displacement and of the pressure there.</summary>
    private sealed record Point(int Cell, Vector3 Position, CellValues U, CellValues P);
}
