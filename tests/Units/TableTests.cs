using System.Text;
using PoroHpc.Common;
using PoroHpc.Storage;
using static PoroHpc.Tests.Support.Sheets;

namespace PoroHpc.Tests.Units;

internal sealed class TableTests
{
    private const double Day = 86400;

    [TestCase("0,0\n1.5,-20\n3,1e3\n")]
    [TestCase("time,load\n0, 0\n\n1.5 , -20\n3,1000")]
    [TestCase("Essai n° 3, été 2024\n\nt (s);charge (kPa)\n0;0\n;\n1,5;-20\n3;1,0E+03\n;\n")]
    [TestCase("sep=;\n\"0\";\"0\";\n\"1.5\";\"-20\";\n\"3\";\"1000\";\n")]
    [TestCase("t\tload\n0\t0\n1,5\t\u221220\n3\t1000\n")]
    [TestCase("time\t\tload\n0\t\t0\n1.5\t-20\n3\t\t1000\n")]
    [TestCase("# t load\n  0    0\n  1.5  -20\n  3    1000\n")]
    [TestCase("# load time\n0 0\n-20 1.5\n1000 3\n")]
    [TestCase("load (Pa) time (s)\n0 0\n-20 1.5\n1000 3\n")]
    [TestCase("t,load\n0,0\n\"1,5\",-20\n3,1000\n")]
    [TestCase("load (Pa),Time (s)\n0,0\n-20,1.5\n1000,3\n")]
    [TestCase("load_Pa,time_s\n0,0\n-20,1.5\n1000,3\n")]
    [TestCase("load,elapsedTime\n0,0\n-20,1.5\n1000,3\n")]
    [TestCase("load,time\nPa,s\n0,0\n-20,1.5\n1000,3\n")]
    [TestCase("load,T\n0,0\n-20,1.5\n1000,3\n")]
    [TestCase("# Surcharge, time in seconds\n0,0\n1.5,-20\n3,1000\n")]
    [TestCase("Pump test, date unknown\ntime,load\n0,0\n1.5,-20\n3,1000\n")]
    [TestCase("Borehole BH 12 depth 30 m\ntime load\n0 0\n1.5 -20\n3 1000\n")]
    [TestCase("Load history\n2024-03-01\n0,0\n1.5,-20\n3,1000\n")]
    [TestCase("days,T\n0,0\n1.5,-20\n3,1000\n")]
    [TestCase("x,flow per day\n0,0\n1.5,-20\n3,1000\n")]
    [TestCase("0.0D+00 0.0D+00\n1.5d0 -2.0D+01\n3 1000\n")]
    [TestCase("0,0 # start\n1.5,-20\n# 2,7\n3,1000# end, 5\n")]
    [TestCase("sensor,12\n,time,load,note\n,0,0,\n,1.5,-20,\n,3,1000,\n")]
    public void EveryWayOfSavingGivesTheSameRows(string text) =>
        Assert.That(Read(text), Is.EqualTo(new (double, double)[] { (0, 0), (1.5, -20), (3, 1000) }));

    [TestCase("time,load,rate\n0,0,1\n2,100,2\n", "load", null)]
    [TestCase("time,load,rate\n0,0,\n1,,7\n2,100,\n", "2", null)]
    [TestCase("rate\tLoad (Pa)\ttime\n\t0\t0\n7\t\t1\n\t100\t2\n", "load", null)]
    [TestCase("time,well #1,well #2\n0,5,0\n2,5,100\n", "well #2", null)]
    [TestCase("time,7,8\n0,5,0\n2,5,100\n", "8", null)]
    [TestCase(",time,load\n0,0,0\n1,2,100\n", "load", null)]
    [TestCase("0,0,first\n2,100,second\n", "2", null)]
    [TestCase("# a b c\n9 0 0\n8 100 2\n", "b", "c")]
    [TestCase("0,0\n100,2\n", null, "2")]
    [TestCase("0,0\n100,2\n", "1", null)]
    [TestCase("week,fill to date\n0,0\n2,100\n", null, null)]
    [TestCase("Tag;t/m2\n0;0\n2;100\n", null, null)]
    [TestCase("time\t\tload\n0\t\t0\n2\t100\n", "load", null)]
    [TestCase("stage,time,load\nDay 0,0,0\nDay 2,2,100\n", "load", null)]
    [TestCase(",sec,load\n0,0,0\n1,2,100\n", "load", null)]
    public void TheCasePicksColumnsAndTheirGapsAreSkipped(string text, string? column, string? timeColumn) =>
        Assert.That(Read(text, column, timeColumn), Is.EqualTo(new (double, double)[] { (0, 0), (2, 100) }));

    // 2024 is a leap year.
    [TestCase("date,load\n2024-02-01,0\n2024-03-01,5\n", null, 0, 29 * Day)]
    [TestCase("load,when\n0,2024-02-01\n5,2024-03-01\n", "2024-01-01", 31 * Day, 60 * Day)]
    [TestCase("2024-02-01 06:00 0\n2024-02-01 18:30:15 5\n", "2024-02-01", 21600, 66615)]
    [TestCase("date;time;load\n2024-02-01;06:00;0\n2024-02-01;07:00;5\n", null, 0, 3600)]
    [TestCase("Date,Time,load\n2024-02-01,8:00 AM,0\n2024-02-01,5:00 PM,5\n", null, 0, 9 * 3600)]
    [TestCase("2024-03-31T01:00+01:00,0\n2024-03-31T03:00+02:00,5\n", "2024-03-31T00:00Z", 0, 3600)]
    public void DatesAreSecondsFromTheStart(string text, string? start, double first, double second) =>
        Assert.That(Read(text, start: start), Is.EqualTo(new[] { (first, 0.0), (second, 5.0) }));

    [TestCase("0;0\n1;1.500\n", null, "line 2 has 1.500, which is ambiguous")]
    [TestCase("0\t0\n1\t1,500\n", null, "thousands")]
    [TestCase("0;0,5\n1;2.5\n", null, "decimal mark is ambiguous")]
    [TestCase("0,5,1,5\n", null, "semicolons")]
    [TestCase("t,v\n0,0\n1,\n2,3\n", null, "line 3")]
    [TestCase("O,5\n1,6\n", null, "line 1")]
    [TestCase("0,0\n1,5 kPa\n", null, "line 2")]
    [TestCase("0 s,0 kPa\n1 s,2 kPa\n2,5\n", null, "line 1")]
    [TestCase("0;0\n1,5\n2,6\n", null, "line 1")]
    [TestCase("0,0\n1,NaN\n", null, "line 2")]
    [TestCase("0,0\n#DIV/0!,5\n2,1\n", null, "line 2")]
    [TestCase("0,0\n2,1\n1,1\n", null, "line 3 has the time 1 after 2")]
    [TestCase("0,0,first\n1,1,second\n", null, "column is missing")]
    [TestCase("time,load,rate\n0,0,\n2,,7\n", null, "2 (load), 3 (rate)")]
    [TestCase("time,load,rate\n0,0,1\n", "lode", "no such column")]
    [TestCase("time,load,load\n0,0,1\n", "load", "several such columns")]
    [TestCase("time,2,1\n0,0,1\n", "1", "several such columns")]
    [TestCase("time,load,rate\n0,0,1\n,5,1\n", "load", "line 3")]
    [TestCase("time,load,rate\n0,0,1\n1,1,500,2\n", "load", "thousands")]
    [TestCase("time load rate\n0 0 1\n1 2\n", "load", "line 3")]
    [TestCase("time,id,load\n0,a,1\n1,#3,5\n", "load", "line 3")]
    [TestCase("days,hours,load\n0,0,1\n1,24,2\n", "load", "timeColumn is missing")]
    [TestCase("day,hour,load\n0,8,1\n0,17,2\n1,8,2\n", "load", "timeColumn is missing")]
    [TestCase(",x,load\n0,0,1\n1,24,2\n", "load", "timeColumn is missing")]
    [TestCase("Surcharge, time in seconds\n0,0\n1,1\n", null, "timeColumn is missing")]
    [TestCase("2024-01-01,08:00,1\n2024-01-02,9.30,2\n", null, "line 2")]
    [TestCase("time,load,note\n0,0,dry\n1,1,\"\n2,2,\"\n3,3,\n", "load", "a quote is still open")]
    [TestCase("time,load,note\n0,0,\n200,1,500,\n", "load", "thousands")]
    [TestCase("load,T\n0,0\n1,1\n", null, "timeColumn is missing")]
    [TestCase("01/02/2024,0\n02/02/2024,5\n", null, "Write dates as")]
    [TestCase("2024-02-01T00:00Z,0\n2024-02-02,5\n", null, "time zone")]
    [TestCase("time,load\n", null, "no row of two numbers")]
    public void WhatIsAmbiguousIsRefusedWithItsCause(string text, string? column, string part) =>
        Assert.That(() => Read(text, column), Throws.TypeOf<InputFailure>().With.Message.Contains(part));

    [Test]
    public void RandomTablesReadBackWhole()
    {
        var random = new Random(3);
        for (int trial = 0; trial < 500; trial++)
        {
            string delimiter = new[] { ",", ";", "\t", " ", "|" }[random.Next(5)];
            int[] order = [0, 1, 2, 3];
            random.Shuffle(order);
            string Line(params string[] cells) => string.Join(delimiter, order.Select(column => cells[column]));
            bool HasGap() => delimiter != " " && random.Next(4) == 0;
            var text = new StringBuilder($"A title\n{Line("time_s", "load", "rate", "head")}\n");
            List<(double, double)> expected = [];
            for (int row = 0; row < 6; row++)
            {
                double value = Math.Round(2000 * random.NextDouble() - 1000, 2);
                bool isGap = row > 0 && HasGap();
                expected.AddRange(isGap ? [] : [(10.0 * row, value)]);
                text.AppendLine(
                    Line($"{10 * row}", isGap ? "" : $"{value}", HasGap() ? "" : $"{row}", $"{random.Next(9)}")
                );
            }
            Assert.That(Read(text.ToString(), "load"), Is.EqualTo(expected), text.ToString());
        }
    }

    [Test]
    public void MutatedTablesGiveRowsOrARefusal(
        [Values(
            "Title\n\"time\";load\n0;0\n1,5;-2e1\n\n3;1000\n",
            "# date load x\n2024-01-01 10:00 1 2 # a\n2024-01-02 10:00 3D0 4\n"
        )]
            string original
    )
    {
        var random = new Random(2);
        byte[] sample = Encoding.UTF8.GetBytes(original);
        int refused = Enumerable
            .Range(0, 1500)
            .Select(_ => InputFile.Decode(InputFile.Narrow(Mutation.Of(sample, random))))
            .Count(text => Mutation.IsRefused(() => Read(text, original[0] == '#' ? "3" : null), text));
        Assert.That(refused, Is.InRange(150, 1450), "the mutations must reach both outcomes");
    }
}
