using System.Text;
using PoroHpc.Cases;
using PoroHpc.Common;

namespace PoroHpc.Tests.Units;

internal sealed class TableTests
{
    [TestCase("0,0\n1.5,-20\n3,1e3\n")]
    [TestCase("time,load\n0, 0\n\n1.5 , -20\n3,1000")]
    [TestCase("Essai n° 3, été 2024\n\nt (s);charge (kPa)\n0;0\n;\n1,5;-20\n3;1,0E+03\n;\n")]
    [TestCase("sep=;\n\"0\";\"0\";\n\"1.5\";\"-20\";\n\"3\";\"1000\";\n")]
    [TestCase("t\tload\n0\t0\n1,5\t\u221220\n3\t1000\n")]
    [TestCase("# t load\n  0    0\n  1.5  -20\n  3    1000\n")]
    [TestCase("t,load\n0,0\n\"1,5\",-20\n3,1000\n")]
    [TestCase("load (Pa),Time (s)\n0,0\n-20,1.5\n1000,3\n")]
    public void EveryWayOfSavingGivesTheSameRows(string text) =>
        Assert.That(
            TableFile.Parse(text, "load.csv").Select(row => (row.Time, row.Value)),
            Is.EqualTo(new (double, double)[] { (0, 0), (1.5, -20), (3, 1000) })
        );

    [TestCase("0;0\n1;1.500\n", "line 2 has 1.500, which is ambiguous")]
    [TestCase("0\t0\n1\t1,500\n", "thousands")]
    [TestCase("0;0,5\n1;2.5\n", "decimal mark is ambiguous")]
    [TestCase("0,5,1,5\n", "semicolons")]
    [TestCase("t,v\n0,0\n1,\n2,3\n", "line 3")]
    [TestCase("O,5\n1,6\n", "line 1")]
    [TestCase("0,0\n1,5 kPa\n", "line 2")]
    [TestCase("0,0\n1,NaN\n", "line 2")]
    [TestCase("0,0\n#DIV/0!,5\n2,1\n", "line 2")]
    [TestCase("0,0,first\n1,1,second\n", "just a time and a value")]
    [TestCase("time,load\n", "no row of two numbers")]
    public void WhatIsAmbiguousIsRefusedWithItsCause(string text, string part) =>
        Assert.That(() => TableFile.Parse(text, "load.csv"), Throws.TypeOf<InputFailure>().With.Message.Contains(part));

    [Test]
    public void MutatedTablesGiveRowsOrARefusal()
    {
        var random = new Random(2);
        byte[] sample = Encoding.UTF8.GetBytes("Title\n\"time\";load\n0;0\n1,5;-2e1\n\n3;1000\n");
        int refused = Enumerable
            .Range(0, 3000)
            .Select(_ => InputFile.Decode(InputFile.Narrow(Mutation.Of(sample, random))))
            .Count(text => Mutation.IsRefused(() => TableFile.Parse(text, "load.csv"), text));
        Assert.That(refused, Is.InRange(300, 2900), "the mutations must reach both outcomes");
    }
}
