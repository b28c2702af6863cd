using System.Text;

namespace PoroHpc.Tests.Behaviour;

/// <summary>Properties, initial states and loads from a mesh's arrays and from tables of points.</summary>
internal sealed class DataInSpaceTests : Sandbox
{
    // A unit square or cube that is fixed at its base. The data a and b enter everything that can vary in space.
    private const string Everything = """
        {
          'materials': [
            { 'where': 'a > 2', 'during': [null, 0.5], 'lambda': 1, 'shearModulus': 2, 'biotCoefficient': 1, 'storage': 1, 'viscosity': 1, 'permeability': 'a' },
            { 'lambda': 'b', 'shearModulus': 'a', 'biotCoefficient': 1, 'storage': '1 / b', 'viscosity': 1, 'permeability': 'a * b',
              'leak': { 'conductance': 'a', 'pressure': 'b * t' } }
          ],
          'source': 'a * t + b',
          'boundaries': [
            { 'on': 'xmin', 'displacement': { 'x': '0.1 * b * t', 'y': 0 }, 'pressure': 'b' },
            { 'on': 'xmax', 'normalLoad': 'a + b * t', 'spring': 'b' },
            { 'on': 'ymin', 'where': 'b < 2.1', 'normalDisplacement': '0.1 * b * t', 'inflow': 'a' }
          ],
          'initial': { 'pressure': 'b', 'effectiveStress': { 'xx': '-a', 'yy': '-b' } },
          'time': { 'end': 1, 'steps': 2, 'scheme': 'implicit' }, 'solver': { 'tolerance': 1e-12 }
        }
        """;

    // Water rises through a unit square that cannot move.
    private const string Seepage = """
        {
          'mesh': { 'box': { 'size': [1, 1], 'cells': [2, 4] } },
          'definitions': { 'k': { 'points': 'k.csv' } },
          'materials': [{ 'lambda': 1, 'shearModulus': 1, 'biotCoefficient': 1, 'storage': 1, 'viscosity': 1, 'permeability': 'k' }],
          'boundaries': [{ 'on': 'everywhere', 'displacement': [0, 0] }, { 'on': 'ymin', 'pressure': 1 }, { 'on': 'ymax', 'pressure': 0 }],
          'time': { 'steady': true }, 'solver': { 'tolerance': 1e-12 },
          'output': { 'probes': [{ 'name': 'middle', 'at': [0.3, 0.5] }] }
        }
        """;

    private const string Layers = "x,y,k\n0.5,0.125,1\n0.5,0.375,2\n0.5,0.625,4\n0.5,0.875,8\n";

    [TestCase(2, "P1-P1", 1, 0)]
    [TestCase(2, "P2-P1", 3, 2)]
    [TestCase(3, "P1-P1", 2, 1)]
    [TestCase(3, "P2-P1", 3, 0)]
    public void ArraysAndGridsGiveWhatTheirFormulasDo(int dimension, string element, int ranks, int refine)
    {
        static double B(double[] point) => 1 + 2 * point[0] + 0.5 * point[1] + 0.25 * point[2];
        Write(
            "mesh.msh",
            WithViews(
                new TestMesh(dimension, 4, Jitter: 0.2, Untidy: true),
                point => point[dimension - 1] > 0.5 ? 3 : 1,
                B
            )
        );
        double[] lines = [1.2, -0.1, 0.3, 0.37];
        IEnumerable<double[]> grid =
            from x in lines
            from y in lines
            from z in dimension == 3 ? lines : [0.0]
            select new[] { x, y, z };
        Write(
            "b.csv",
            "b;X (m);Y (m);Z (m)\n"
                + string.Concat(grid.Select(at => $"{B(at)};{string.Join(';', at)}\n")).Replace('.', ',')
        );
        string model = Case(Everything);
        string[] settings =
        [
            "mesh.file=mesh.msh",
            $"mesh.refine={refine}",
            $"discretization.element={element}",
            .. dimension == 3 ? (string[])["boundaries.0.displacement.z=0"] : [],
        ];
        string b = "definitions.b=1 + 2*x + 0.5*y + 0.25*z";
        Outcome formulas = Run(model, [.. settings, $"definitions.a=if({"xyz"[dimension - 1]} > 0.5, 3, 1)", b]);
        string a = "definitions.a={'field':'cells'}";
        Run(model, ranks, [.. settings, a, "definitions.b={'field':'nodes','component':2}"]).Matches(formulas, 1e-8);
        Outcome table = Run(
            model,
            ranks,
            [.. settings, a, "definitions.b={'points':'b.csv','interpolation':'linear'}"]
        );
        table.Matches(formulas, 1e-8);
        Assert.That(table.Warnings, Is.EqualTo(formulas.Warnings));
    }

    // The lower half resists by 1/1 + 1/2, and the upper by 1/4 + 1/8. One cell across leaves some of 8 ranks nothing.
    [TestCase(1, "mesh.refine=0")]
    [TestCase(3, "mesh.refine=2")]
    [TestCase(8, "mesh.box.cells=[1,4]")]
    public void TheNearestPointsMakeLayersInSeries(int ranks, string mesh)
    {
        Write("k.csv", Layers);
        Outcome run = Run(Case(Seepage), ranks, mesh);
        Assert.That(run.Column("middle.pressure")[^1], Is.EqualTo(0.375 / 1.875).Within(1e-9));
    }

    [Test]
    public void AProfileMayJumpAndHaveOtherColumns()
    {
        Write("k.csv", "y,E,k\n1,9,4\n0.5,9,4\n0.5,8,1\n0,8,1\n");
        Outcome run = Run(Case(Seepage), 2, "definitions.k={'points':'k.csv','column':'k','interpolation':'linear'}");
        Assert.That(run.Column("middle.pressure")[^1], Is.EqualTo(0.25 / 1.25).Within(1e-9));
        Assert.That(run.Warnings, Is.Empty);
    }

    // The vertex between the two points is as near to one as to the other.
    [Test]
    public void AFacetTakesTheValueNearestToItself([Values("0.25,1\n0.75,3\n", "0.75,3\n0.25,1\n")] string rows)
    {
        Write("k.csv", "x,k\n" + rows);
        Outcome run = Run(Case(Seepage), 2, "boundaries.1={'on':'ymin','inflow':'k'}");
        Assert.That(run.Column("ymin.inflow")[^1], Is.EqualTo(2).Within(1e-12));
    }

    [TestCase("boundaries.1={'on':'high','pressure':'k'}", 3)]
    [TestCase("boundaries.1={'on':'xmin','where':'k == 3','pressure':'if(k == 3, 7, 0)'}", 7)]
    [TestCase(
        "materials.1={'region':'high','during':[5,null],'lambda':1,'shearModulus':1,'biotCoefficient':1,'storage':1,'viscosity':1,'permeability':1}",
        1
    )]
    public void AValueComesOnlyFromTheCellsThatItIsOn(string setting, double expected)
    {
        Write("mesh.msh", WithViews(new TestMesh(2, 4), point => point[1] > 0.5 ? 3 : 1, _ => 0));
        Outcome run = Run(
            Case(Seepage),
            3,
            "mesh={'file':'mesh.msh'}",
            "definitions.k={'field':'cells'}",
            "initial.pressure=k",
            "time={'end':1,'steps':1}",
            "boundaries=[{'on':'everywhere','displacement':[0,0]}]",
            "output.probes.0.at=[0,0.5]",
            setting
        );
        Assert.That(run.Column("middle.pressure")[^1], Is.EqualTo(expected).Within(1e-9));
    }

    [Test]
    public void TimeMayMeetDataInAFunctionButNotInAComparison()
    {
        Write("k.csv", "y,k\n0,0\n1,1\n");
        string[] settings =
        [
            "definitions.k.interpolation=linear",
            "materials.0.permeability=1",
            "time={'end':1,'tolerance':1e-2}",
        ];
        Outcome run = Run(Case(Seepage), [.. settings, "boundaries.3={'on':'everywhere','pressure':'max(t - k, 0)'}"]);
        AssertFollows(run, "middle.pressure", time => Math.Max(time - 0.5, 0), 1e-12);
        Try(Case(Seepage), 2, [.. settings, "source=t > k"]).Failed(2, "source compares t with a field");
    }

    [Test]
    public void AVertexTakesTheMeanOfItsCells([Values(1, 3)] int ranks)
    {
        Write("mesh.msh", WithViews(new TestMesh(2, 4), point => point[1] > 0.5 ? 3 : 1, _ => 0));
        Outcome run = Run(
            Case(Seepage),
            ranks,
            "mesh={'file':'mesh.msh'}",
            "definitions.k={'field':'cells'}",
            "boundaries=[{'on':'everywhere','displacement':[0,0],'pressure':'k'}]",
            "output.probes=[{'name':'low','at':[0.3,0.2]},{'name':'middle','at':[0.5,0.5]},{'name':'high','at':[0.9,0.8]}]"
        );
        Assert.That(
            new[] { "low", "middle", "high" }.Select(probe => run.Column(probe + ".pressure")[^1]),
            Is.EqualTo(new[] { 1, 2, 3 }).Within(1e-12)
        );
    }

    // In a sealed body that cannot move, the pressure is the integral of the source.
    [TestCase("k * (t > 0.301) * (t < 0.303)")]
    [TestCase("if(t < 0.301, 0, if(t < 0.303, k, 0))")]
    [TestCase("k * k * (t > 0.301) / k - (t >= 0.303) * k")]
    [TestCase("5 * (t > 0.0602 * k) * (t < 0.0606 * k)")]
    public void StepsFindAPulseThatIsScaledByData(string source)
    {
        Write("k.csv", "y,k\n0,5\n1,5\n");
        Outcome run = Run(
            Case(Seepage),
            $"source={source}",
            "boundaries=[{'on':'everywhere','displacement':[0,0]}]",
            "time={'end':1,'tolerance':1e-3}"
        );
        AssertFollows(run, "middle.pressure", time => 5 * Math.Clamp(time - 0.301, 0, 0.002), 1e-6);
    }

    [TestCase("exact={'displacement':[0,0],'pressure':'k'}", "exact.pressure uses a field")]
    [TestCase("exact={'displacement':[0,0],'pressure':'y','derive':true}", "materials[0] uses a field")]
    [TestCase("materials.0.permeability=k - 3", "permeability is -2 at (")]
    [TestCase("definitions.k={'field':'k'}", "a box has no arrays")]
    [TestCase("definitions.k.component=1", "definitions.k.component does not go with the other keys")]
    [TestCase("definitions.k.points=none.csv", "none.csv: no such file")]
    [TestCase("mesh.regions=MaterialIDs", "has both box and regions")]
    public void WhatDataCannotDoIsRefused(string setting, string part)
    {
        Write("k.csv", Layers);
        Try(Case(Seepage), 2, "time={'end':1,'steps':1}", setting).Failed(2, part);
    }

    [TestCase("{'field':'cell'}", "did you mean cells?")]
    [TestCase("{'field':'cells','on':'points'}", "no such point array")]
    [TestCase("{'field':'nodes'}", "component is missing; it must be from 1 to 3")]
    [TestCase("{'field':'nodes','component':4}", "component is 4")]
    public void AnArrayThatIsInDoubtIsRefused(string definition, string part)
    {
        Write("mesh.msh", WithViews(new TestMesh(2, 2), _ => 1, _ => 1));
        Try(Case(Seepage), 1, "mesh={'file':'mesh.msh'}", $"definitions.k={definition}").Failed(2, part);
    }

    [TestCase("x,y,k\n500,125,1\n500,875,2\n", "nearest", "has one value on the whole mesh")]
    [TestCase("x,y,k\n0,0,1\n0.001,0.001,2\n0,0.001,3\n", "nearest", "covers little of the mesh")]
    [TestCase("y (ft),k\n0,1\n3.28,2\n", "linear", "is far larger than the mesh")]
    [TestCase("y,k\n0,1\n0.2,2\n", "linear", "does not cover the mesh")]
    public void ATableThatMissesTheMeshIsPointedOut(string table, string interpolation, string warning)
    {
        Write("k.csv", table);
        Assert.That(
            Run(Case(Seepage), 2, $"definitions.k.interpolation={interpolation}").Warnings,
            Does.Contain(warning)
        );
    }

    [Test]
    public void ResumingKnowsTheDataOnAnyRankCount()
    {
        Write("k.csv", Layers);
        string[] settings = ["time={'end':1,'steps':2}", "output.checkpointEvery=1", "--output kept"];
        string model = Case(Seepage);
        Run(model, 2, settings);
        Run(model, 3, [.. settings, "--resume"]);
        Write("k.csv", Layers.Replace(",8", ",9"));
        Try(model, 1, [.. settings, "--resume"]).Failed(2, "definitions.k is data in space");
        Assert.That(Execute(Executable, "check", model).Succeeded().Output, Does.Match(@"\nk +1 +9\n"));
    }

    // Adds the views "cells", of each element's centroid, and "nodes", whose second component is of the node's position.
    private static string WithViews(TestMesh mesh, Func<double[], double> onCells, Func<double[], double> onNodes)
    {
        var text = new StringBuilder(mesh.ToString());
        string[][] Rows(string section) =>
            [
                .. mesh.ToString()
                    .Split($"${section}\n")[1]
                    .Split("\n$")[0]
                    .Split('\n')
                    .Skip(1)
                    .Select(line => line.Split(' ')),
            ];
        Dictionary<string, double[]> nodes = Rows("Nodes")
            .ToDictionary(row => row[0], row => Array.ConvertAll(row[1..], double.Parse));
        double[] Centroid(string[] corners) =>
            [.. Enumerable.Range(0, 3).Select(i => corners.Average(node => nodes[node][i]))];
        void View(string section, string name, int components, string[] rows) =>
            text.Append(
                $"${section}\n1\n\"{name}\"\n1\n0\n3\n0\n{components}\n{rows.Length}\n{string.Join('\n', rows)}\n$End{section}\n"
            );
        View("NodeData", "nodes", 3, [.. nodes.Select(node => $"{node.Key} -1 {onNodes(node.Value)} -1")]);
        View(
            "ElementData",
            "cells",
            1,
            [.. Rows("Elements").Reverse().Select(row => $"{row[0]} {onCells(Centroid(row[5..]))}")]
        );
        return text.ToString();
    }
}
