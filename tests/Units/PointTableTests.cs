using System.Text;
using PoroHpc.Cases;
using PoroHpc.Common;
using PoroHpc.Meshes;
using PoroHpc.Storage;

namespace PoroHpc.Tests.Units;

internal sealed class PointTableTests
{
    [TestCase("x,y,k\n0,1,1.5\n2,3,-4\n", null)]
    [TestCase("0 1   1.5\n\n  2\t3 -4  # deep\n", null)]
    [TestCase("Site 7\n\nk [m2];Y [m];X [m]\n1,5;1;0\n\u22124;3;2\n;;\n", null)]
    [TestCase("# x y z k\n0 1 9 1.5D0\n2 3 9 -4", null)]
    [TestCase("\"k\",\"Points:0\",\"Points:1\",\"Points:2\"\n1.5,0,1,0\n-4,2,3,0\n", null)]
    [TestCase("name,x,y,n,k\n\"BH 1, north\",0,1,7,1.5\nBH 2,5,5,7,\nBH 3,2,3,7,-4\n", "k")]
    [TestCase("x,y,z\n0,1,1.5\n2,3,-4\n", "z")]
    [TestCase("0,1,1.5,7\n2,3,-4,8\n", "3")]
    [TestCase("% Model: a\n% y x k\n1 0 1.5\n3 2 -4\n", null)]
    [TestCase("name,x,y,k\nBH#1,0,1,1.5\n\"#2\",2,3,-4\n", "k")]
    [TestCase("x,y,k,note\n0,1,1.5,\"a \"\"b\"\",\nc\"\n% more\n7,7,NA,5\" pipe\n2,3,-4,\n", "k")]
    public void ATableIsReadAsItIsKept(string text, string? column)
    {
        PointTable table = Parse(text, column);
        Assert.That(table.Coordinates, Is.EqualTo(new[] { 0, 1, 0, 2, 3, 0 }));
        Assert.That(table.Values, Is.EqualTo(new[] { 1.5, -4 }));
    }

    [TestCase(
        "x,y,a,b\n0,0,1,2\n",
        "column is missing; it must pick the values of k.csv from 1 (x), 2 (y), 3 (a), 4 (b)"
    )]
    [TestCase("east,north,k\n0,0,1\n", "Name its coordinates")]
    [TestCase("x,z,k\n0,0,1\n0,1,2\n", "z, in column 2, varies")]
    [TestCase("# columns: y x k\n0 1 2\n", "needs a header")]
    [TestCase("0,1\n1,2\n", "needs a header")]
    [TestCase("0,0,1,5\n0,1,2,6\n", "z, in column 3, varies")]
    [TestCase("x,y,k\n0,0,1\n1,000,0,2\n", "line 3 is \"1,000,0,2\"; it has 4 cells")]
    [TestCase("x,y,k\n0,0,1,5\n1,0,2,5\n", "it has 4 cells where the header has 3")]
    [TestCase("x,y,k\n0,0,1\n1,0,\n", "line 3 is \"1,0,\"; it must have a number in column 3")]
    [TestCase("x,y,k\n0,0,1\n1,0,NaN\n", "it must have a number in column 3")]
    [TestCase("x;y;k\n0;0;1.500\n1;0;2.250\n", "ambiguous")]
    [TestCase("x,y,k\n0,0,1\n-0,0,2\n", "two values at (0, 0)")]
    public void WhatCouldBeMisreadIsRefused(string text, string part) =>
        Assert.That(() => NearestValue.Checked(Parse(text)), Throws.TypeOf<InputFailure>().With.Message.Contains(part));

    [TestCase("x,y,k\n0,0,1\n1,0,2\n0,1,3\n", "2 by 2 lines")]
    [TestCase("x,y,k\n0,0,1\n1,0,2\n0,1,3\n0,1,3\n", "do not fill their 4 crossings")]
    public void AGridMustBeFull(string text, string part) =>
        Assert.That(() => new GridValues(Parse(text)), Throws.TypeOf<InputFailure>().With.Message.Contains(part));

    [Test]
    public void NumbersAreReadToTheLastBit([Values("R", "E18", "g6", "F3")] string format)
    {
        var random = new Random(2);
        string[] cells =
        [
            .. Enumerable
                .Range(0, 2000)
                .Select(_ => ((random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-30, 30))).ToString(format)),
        ];
        Assert.That(
            Parse("x,k\n" + string.Concat(cells.Select(cell => $"0,{cell}\n"))).Values,
            Is.EqualTo(cells.Select(double.Parse))
        );
    }

    [Test]
    public void WhatOnlyBeginsLikeANumberIsRefused(
        [Values("1e", "1e+", "-", ".", "1.2.3", "5kPa", "1 2", "0x10", "inf", "1e999", "1_000")] string cell
    ) =>
        Assert.That(
            () => Parse($"x,k\n0,1\n1,{cell}\n"),
            Throws.TypeOf<InputFailure>().With.Message.Contains("line 3")
        );

    [TestCase("1 0 1 5\n2 1 0 6\n", "4", "z, in column 3, varies")]
    [TestCase("name,x,y,k\n#2,0,0,1\nA,1,0,2\n", "k", "line 2 begins with # and a digit")]
    [TestCase("name,x,y,k\n\"A,0,0,1\nB,1,0,2\n\"C\",2,0,3\nD,3,0,4\n", "k", "line 2: a quote is still open")]
    [TestCase("x,y,k,note\n0,0,1,\"a\nb\"\n1,0,?,c\n", "k", "line 4 is")]
    [TestCase("name,x,y,k\nA,1,0,1\nB,2,0,2\nTotal,3,0,3\n", "k", "sum up the other rows")]
    [TestCase("x,y,k\n0,0,1\n1,0,-9999\n", "k", "marks a gap")]
    public void SoIsItWithAPickedColumn(string text, string column, string part) =>
        Assert.That(() => Parse(text, column), Throws.TypeOf<InputFailure>().With.Message.Contains(part));

    [Test]
    public void ALabelMayTakeSeveralLines()
    {
        string text = File.ReadAllText(Path.Combine(Repository, "tests", "Faults", "tables", "points-multiline.csv"));
        PointTable table = Parse(text, "E");
        Assert.That(table.Coordinates, Is.EqualTo(new[] { 0, 0, 0, 1, 10, 0 }));
        Assert.That(table.Values, Is.EqualTo(new[] { 1, 2 }));
    }

    [Test]
    public void AStrayQuoteFarDownTakesNoRows()
    {
        string rows = string.Concat(Enumerable.Range(0, 400).Select(k => $"A,{k},0,1\n"));
        Assert.That(
            () => Parse($"name,x,y,k\n{rows}\"B,0,1,2\nC,0,2,2\n\"D\",0,3,2\n", "k"),
            Throws.TypeOf<InputFailure>().With.Message.Match("line 402 .* a quote is still open")
        );
    }

    [Test]
    public void MutatedTablesGiveValuesOrARefusal([Values(",", ";", " ", "\t")] string delimiter)
    {
        byte[] sample = Encoding.UTF8.GetBytes(
            "x,y,k\n0,0,1.5\n10,0,2\n0,2.5,3e-4\n10,2.5,4\n".Replace(",", delimiter)
        );
        var random = new Random(3);
        void Read(byte[] bytes)
        {
            PointTable table = Parse(InputFile.Decode(bytes));
            Assert.That(At(NearestValue.Checked(table), default), Is.AnyOf(table.Values));
            _ = new GridValues(table).At(default);
        }
        int refused = Enumerable
            .Range(0, 500)
            .Count(trial => Mutation.IsRefused(() => Read(Mutation.Of(sample, random)), $"mutation {trial}"));
        Assert.That(refused, Is.InRange(100, 495));
    }

    // Whole coordinates make many ties, which the earlier point must win.
    [Test]
    public void TheNearestPointIsFoundInTheWholeTableAndInTheNeededPart([Values(1, 20, 3000)] int count)
    {
        var random = new Random(count);
        Vector3 Place() => new(random.Next(-5, 60), random.Next(-5, 30), random.Next(3));
        Vector3[] points = [.. Enumerable.Range(0, count).Select(_ => Place())];
        var table = new PointTable(
            "",
            0b111,
            [.. points.SelectMany(at => new[] { at.X, at.Y, at.Z })],
            [.. points.Select((_, k) => (double)k)]
        );
        var whole = new NearestValue(table);
        for (int trial = 0; trial < 200; trial++)
        {
            Vector3 target = Place();
            int nearest = Enumerable.Range(0, count).MinBy(k => (points[k] - target) * (points[k] - target));
            var part = new NearestValue(
                whole.NeededIn(new Envelope(target, target + 0.1 * new Vector3(trial % 50, trial % 7, 0)))
            );
            Assert.That(new[] { At(whole, target), At(part, target) }, Has.All.EqualTo(nearest));
        }
    }

    [Test]
    public void AGridIsExactForATrilinearFunctionAndConstantOutside()
    {
        static double F(double x, double y, double z) => (1 + 2 * x) * (3 - y) * (0.5 + z);
        var random = new Random(1);
        double[] lines = [0, 0.1, 0.45, 0.5, 1];
        double[][] points =
        [
            .. from x in lines
            from y in lines
            from z in lines
            orderby random.Next()
            select new[] { x + 1e-15 * y, y, z },
        ];
        var grid = new GridValues(
            new PointTable(
                "",
                0b111,
                [.. points.SelectMany(at => at)],
                [.. points.Select(at => F(at[0], at[1], at[2]))]
            )
        );
        for (int trial = 0; trial < 200; trial++)
        {
            double[] at = [.. Enumerable.Range(0, 3).Select(_ => 1.4 * random.NextDouble() - 0.2)];
            var target = new Vector3(at[0], at[1], at[2]);
            double expected = F(Math.Clamp(at[0], 0, 1), Math.Clamp(at[1], 0, 1), Math.Clamp(at[2], 0, 1));
            Assert.That(grid.At(target), Is.EqualTo(expected).Within(1e-12));
            Assert.That(new GridValues(grid.NeededIn(Envelope.At(target))).At(target), Is.EqualTo(grid.At(target)));
        }
    }

    private static double At(NearestValue table, Vector3 position)
    {
        double[] value = new double[1];
        table.Fill([position], value);
        return value[0];
    }

    private static PointTable Parse(string text, string? column = null) =>
        new PointSource("k", "k", "k.csv", new ColumnName("column", column), IsLinear: false).Parse(
            text,
            dimension: 2,
            _ => { }
        );
}
