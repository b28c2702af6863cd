using PoroHpc.Common;
using static PoroHpc.Tests.Support.Sheets;

namespace PoroHpc.Tests.Units;

/// <summary>Made-up exports of loggers and spreadsheets. Most hold 10.5 at 06:00, and 20.5 a day and a half later.</summary>
internal sealed class TableExportTests
{
    private const double Hour = 3600;

    private static readonly (double, double)[] s_rows = [(0, 10.5), (36 * Hour, 20.5)];

    [TestCase("counter-column.csv", "Load", "2", new[] { 0, Hour, 2 * Hour }, new[] { 0, 1e4, 2e4 })]
    [TestCase("value-first.csv", null, "2", new[] { 0, Hour, 2 * Hour }, new[] { 10.5, 20.5, 30.5 })]
    [TestCase("clock-column.csv", "Load", null, new[] { 0, 43200, 86400, 36 * Hour }, new[] { 0, 1e4, 2e4, 3e4 })]
    [TestCase("am-pm.csv", "load", null, new[] { 0, 13 * Hour, 24 * Hour }, new[] { 10.5, 20.5, 30.5 })]
    [TestCase("gaps.csv", "load", null, new[] { 0, 2 * Hour }, new[] { 10.5, 30.5 })]
    [TestCase("percent-comments.txt", "Pressure", null, new[] { 0, Hour }, new[] { 10.5, 20.5 })]
    [TestCase("elapsed.csv", null, null, new[] { 0, Hour, 24 * Hour }, new[] { 10.5, 20.5, 30.5 })]
    [TestCase("utc.csv", null, null, new[] { 0, Hour }, new[] { 10.5, 20.5 })]
    [TestCase("usgs.rdb", "12345_72019", null, new[] { 0, 900.0, 1800 }, new[] { 12.31, 12.35, 12.41 })]
    public void PastFaultsAreRead(string file, string? column, string? timeColumn, double[] times, double[] values) =>
        Assert.That(Read(Text(file), column, timeColumn), Is.EqualTo(times.Zip(values)));

    [TestCase("counter-column.csv", "Load", "timeColumn is missing")]
    [TestCase("value-first.csv", null, "timeColumn is missing")]
    [TestCase("numbered-header.csv", null, "line 1 is \"0,1\"; it may be a header")]
    public void OrRefusedWithTheirCause(string file, string? column, string part) =>
        AssertRefused(() => Read(Text(file), column), part);

    // Campbell, HOBO, Solinst and the USGS.
    [TestCase(
        "\"TOA5\",\"Dam\",\"CR1000\",\"12345\",\"Std.32\",\"CPU:a.CR1\",\"543\",\"Hourly\"\nTIMESTAMP,RECORD,Batt,PZ\nTS,RN,V,kPa\n,,Min,Avg\n"
            + "\"2024-03-01 06:00:00\",0,12,10.5\n\"2024-03-01 07:00:00\",1,12,\"NAN\"\n\"2024-03-02 18:00:00\",2,11,20.5",
        "PZ"
    )]
    [TestCase("#,Date-Time (EST),Pres\n1,2024-03-01 06:00:00,10.5\n2,2024-03-02 18:00:00,20.5", "Pres")]
    [TestCase(
        "Serial_number:\n2041\nOffset: 0.0 m\nDate,Time,ms,LEVEL\n2024-03-01,06:00:00 am,0,10.5\n2024-03-02,06:00:00 pm,0,20.5",
        "LEVEL"
    )]
    [TestCase(
        "site\tdt\ttm\ttz\tva\n15s\t10d\t5d\t5s\t7s\n01\t2024-03-01\t06:00\tUTC\t10.5\n01\t2024-03-02\t18:00\tUTC\t20.5",
        "va"
    )]
    // Spreadsheets.
    [TestCase("Datum;Uhrzeit;Last\n2024-03-01;06:00;10,5\n2024-03-02;18:00;20,5", null)]
    [TestCase("Time,Date,Load\n06:00,2024-03-01,10.5\n18:00,2024-03-02,20.5", null)]
    [TestCase("06:00 2024-03-01 10.5\n18:00 2024-03-02 20.5", null)]
    [TestCase("2024-03-01 6:00 AM 10.5\n2024-03-02 6:00 PM 20.5", null)]
    [TestCase("When,Load,Half\n2024-03-01 6:00,10.5,a.m.\n2024-03-02 6:00,20.5,p.m.", "Load")]
    [TestCase("Date,Time,Load,Site\n2024-03-01,06:00,10.5,PM\n2024-03-02,18:00,20.5,PM", "Load")]
    [TestCase("Date,Time,Load,Peak\n2024-03-01,06:00,10.5,04:10\n2024-03-02,18:00,20.5,11:00", "Load")]
    [TestCase("time,load\n2024-03-01 07:00 GMT+01:00,10.5\n2024-03-02 18:00:00 +0000 UTC,20.5", null)]
    [TestCase("Laufzeit;Last\n0:00:00;10,5\n36:00:00;20,5", null)]
    [TestCase("time,load\n0,10.5\n60,#N/A\n90,null\n129600,20.5", "load")]
    // pandas, R, COMSOL and MATLAB.
    [TestCase(",time,load\n0,0.0,10.5\n1,129600.0,20.5", "load")]
    [TestCase("Unnamed: 0,elapsed_s,load\n0,0.0,10.5\n1,129600.0,20.5", "load")]
    [TestCase(",load\n2024-03-01 06:00:00+00:00,10.5\n2024-03-02 18:00:00+00:00,20.5", null)]
    [TestCase("\"\",\"time\",\"load\"\n\"1\",0,10.5\n\"2\",60,NA\n\"3\",129600,20.5", "load")]
    [TestCase("% Date: Mar 1 2024, 06:00\n% Time (s)   Pore pressure (Pa), Point: (0, 1)\n0 10.5\n129600 20.5", null)]
    [TestCase("% Pore pressure (Pa) Time (s)\n10.5 0\n% a pause of 5 or 6 hours\n20.5 129600", null)]
    // Both columns ascend, and the names or the custom settle it.
    [TestCase("Runtime (s),Last\n0,10.5\n129600,20.5", null)]
    [TestCase("Dauer,Last (kPa)\n0,10.5\n129600,20.5", null)]
    [TestCase("# load history\n0 10.5\n129600 20.5", null)]
    [TestCase("Load versus time\n0 10.5\n129600 20.5", null)]
    [TestCase("0,10.5,1\n129600,20.5,7", "2")]
    [TestCase("t,clock,load\n0,06:00:00,10.5\n129600,18:00:00,20.5", "load")]
    public void AnExportIsRead(string text, string? column) => Assert.That(Read(text, column), Is.EqualTo(s_rows));

    [TestCase("Last,Dauer\n10.5,0\n20.5,129600", null, "2")]
    [TestCase("Dauer,Last\n0,10.5\n129600,20.5", null, "1")]
    [TestCase("Applied load Time\n10.5 0\n20.5 129600", null, "2")]
    [TestCase("Scan,Sekunden,Kraft\n10,0,10.5\n20,129600,20.5", "Kraft", "2")]
    [TestCase("Time step,Dauer,Load\n10,0,10.5\n20,129600,20.5", "Load", "2")]
    [TestCase("Year,Dauer,Load\n2024,0,10.5\n2024,129600,20.5", "Load", "2")]
    [TestCase("1,0,10.5\n2,129600,20.5", "3", "2")]
    [TestCase("\"time\" \"load\"\n\"1\" 0 10.5\n\"2\" 129600 20.5", "3", "2")]
    [TestCase("Ora,Data,Carico\n06:00,2024-03-01,10.5\n18:00,2024-03-02,20.5", "Carico", "1")]
    [TestCase("Date,Time,Load\n2024-03-01,0,10.5\n2024-03-02,129600,20.5", "Load", "2")]
    [TestCase("Date,Time,Elapsed,Load\n2024-03-01,06:00,0:00:00,10.5\n2024-03-02,18:00,36:00:00,20.5", "Load", "3")]
    [TestCase("Date,Time,Seconds,Load\n2024-03-01,06:00,0,10.5\n2024-03-02,18:00,129600,20.5", "Load", "1")]
    public void OrItsTimeIsAskedFor(string text, string? column, string timeColumn)
    {
        Assert.That(
            () => Read(text, column),
            Throws.TypeOf<InputFailure>().With.Message.Match($@"timeColumn (to|is missing.*one of(.*,)?) {timeColumn}\b")
        );
        Assert.That(Read(text, column, timeColumn), Is.EqualTo(s_rows));
    }

    [TestCase("Time", "0600", "1800")]
    [TestCase("Time", "600", "1800")]
    [TestCase("Time", "0.25", "0.75")]
    [TestCase("Time", "1899-12-30 06:00:00", "1899-12-30 18:00:00")]
    [TestCase("HHMM", "1200", "1800")]
    [TestCase("Hour", "6", "18")]
    [TestCase("Hour ending", "6", "18")]
    [TestCase("H", "6", "18")]
    [TestCase("Obs", "0600", "1800")]
    [TestCase("Obs", "0600Z", "1800Z")]
    [TestCase("Obs", "6 am", "6 pm")]
    [TestCase("Obs", "AM", "PM")]
    [TestCase("Kello", "06.00", "18.00")]
    [TestCase("Kello", "6.00.00", "18.00.00")]
    [TestCase("Heure", "6h30", "18h00")]
    [TestCase("Hora", "6:00 a. m.", "6:00 p. m.")]
    [TestCase("時刻", "午前 6:00", "午後 6:00")]
    public void ATimeOfDayThatIsNotReadIsNamed(string name, string first, string second)
    {
        string text = $"Date,{name},Load\n2024-03-01,{first},10.5\n2024-03-02,{second},20.5";
        AssertRefused(() => Read(text, "Load"), $"2 ({name})");
        AssertRefused(() => Read(text, "Load", "Date"), $"2 ({name})");
    }

    [TestCase("Date,Time,ms,v\n2024-03-01,06:00:00,125,1\n2024-03-01,06:00:01,500,2", null, "3 (ms)")]
    [TestCase(
        "When,frac,v\n2024-03-01 06:00:00,0,1\n2024-03-01 06:00:00,500,2\n2024-03-01 06:00:01,0,3",
        null,
        "(frac)"
    )]
    [TestCase("Date,Time,Sec,v\n2024-03-01,06:00,15,1\n2024-03-01,06:01,45,2", "Date", "3 (Sec)")]
    [TestCase("Date,Time,Half,v\n2024-03-01,8:00,A,1\n2024-03-01,9:00,P,2", null, "3 (Half)")]
    [TestCase("Date,v,Uur\n2024-03-01,1,6\n2024-03-01,2,18\n2024-03-02,3,6", null, "3 (Uur)")]
    [TestCase("datetime,tz_cd,v\n2024-03-10 01:45,EST,1\n2024-03-10 03:00,EDT,2", null, "2 (tz_cd)")]
    [TestCase("Date,Time,v\n2024-03-01,600,1\n2024-03-02,1200,2\n2024-03-03,1800,3", "Time", "2 (Time)")]
    [TestCase("Date,Time,v\n2024-03-01 00:00:00,06:00:00,1\n2024-03-02 00:00:00,18:00:00,2", "Time", "1 (Date)")]
    [TestCase("Date,Time,v\n45352,06:00,1\n45353,18:00,2", "Date", "2 (Time)")]
    [TestCase("day,hour,v\n0,8,1\n1,17,2", "day", "2 (hour)")]
    [TestCase("Hour,Min,v\n6,15,1\n7,45,2", null, "2 (Min)")]
    [TestCase("Date,v\n2024-03-01 0600,1\n2024-03-01 1800,2", null, "1 (Date)")]
    [TestCase("When,v\n06:00 2024-03-01,1\n18:00 2024-03-01,2", null, "1 (When)")]
    [TestCase("When,v\n2024-03-01 06:00 CET,1\n2024-03-01 18:00 CET,2", null, "1 (When). Write dates as")]
    [TestCase(
        "#,\"Date Time, GMT-05:00\",v\n1,03/01/24 06:00:00 AM,1\n2,03/01/24 06:00:00 PM,2",
        null,
        "Write dates as"
    )]
    [TestCase("Time,v\n0600,1\n1800,2", null, "1 (Time) seems to hold times of day")]
    [TestCase("Time,v\n00:00,1\n01:30,2", null, "Write hours, minutes and seconds")]
    [TestCase("Timestamp,v\n45352.25,1\n45353.75,2", null, "a spreadsheet's numbers for dates")]
    [TestCase("t,v\n0,10\n1,-9999\n2,11", null, "marks a gap")]
    [TestCase("t,v,w\n0,NA,1\n1,NA,2", null, "no value in column 2 (v)")]
    public void WhatWouldBeMisreadIsRefused(string text, string? timeColumn, string part) =>
        AssertRefused(() => Read(text, "v", timeColumn), part);

    [TestCase("date,min,max,v\n2024-03-01,1,5,3\n2024-03-02,4,9,6", null, new[] { 0, 24 * Hour })]
    [TestCase("date,station,v\n2024-03-01,0101,3\n2024-03-02,0101,6", null, new[] { 0, 24 * Hour })]
    [TestCase("date,v,note\n2024-03-01,3,off at 12:30\n2024-03-02,6,", null, new[] { 0, 24 * Hour })]
    [TestCase("date,hours,v\n2024-03-01,0,3\n2024-03-05,96,6", "date", new[] { 0, 96 * Hour })]
    [TestCase("date,v,rate\n2024-03-01,0,1\n2024-03-01,9,3\n2024-03-02,9,3", null, new[] { 0, 0, 24 * Hour })]
    [TestCase("t,v,rate\n0,0,0\n0,9,5\n8,0,0\n8,9,5", null, new[] { 0, 0, 8.0, 8 })]
    [TestCase("t,v\n0,-999\n8,-2000", null, new[] { 0, 8.0 })]
    public void WhatOnlyResemblesThatIsRead(string text, string? timeColumn, double[] times) =>
        Assert.That(Read(text, "v", timeColumn).Select(row => row.Item1), Is.EqualTo(times));

    [TestCase("date,v,hours\n2024-03-01,3,8\n2024-03-02,6,5", "v", "date", 24 * Hour, "3 (hours)")]
    [TestCase("0 3\n10 6", null, null, 10, null)]
    [TestCase("0 1\n10 0.5\n20 0.0", null, null, 20, "may be a header")]
    public void TheLikelierReadingComesWithAWarning(string text, string? column, string? time, double last, string? part)
    {
        List<string> warnings = [];
        Assert.That(Read(text, column, time, warnings: warnings)[^1].Item1, Is.EqualTo(last));
        Assert.That(warnings, part is null ? Is.Empty : Has.One.Contains(part));
    }

    [Test]
    public void RowNumbersWithGapsAreNoTimes() =>
        AssertRefused(() => Read("1,0,5\n2,60,7\n4,180,6\n5,240,2", "3"), "timeColumn is missing");

    [Test]
    public void AClockWithoutDatesNeedsAStart()
    {
        const string Text = "Time,Load\n06:00:00,1\n18:00:00,2";
        AssertRefused(() => Read(Text), "start is missing");
        Assert.That(Read(Text, start: "06:00:00"), Is.EqualTo(new[] { (0, 1), (12 * Hour, 2.0) }));
        Assert.That(Read(Text, start: "0:00:00"), Is.EqualTo(new[] { (6 * Hour, 1.0), (18 * Hour, 2) }));
    }

    [Test]
    public void AFirstRowThatMayNumberTheColumnsCanBeMarkedAsData()
    {
        AssertRefused(() => Read("0,1\n60.0,10.5\n90.0,7.0"), "write its 1 as 1e0");
        AssertRefused(() => Read(",0,1\n0,0,10.5\n1,60,7", "3", "2"), "write its 1 as 1e0");
        Assert.That(Read("0,1e0\n0,10.5"), Is.EqualTo(new[] { (0.0, 1.0), (0.0, 10.5) }));
        Assert.That(Read("0,1\n60,0.5"), Is.EqualTo(new[] { (0.0, 1.0), (60.0, 0.5) }));
    }

    // The time in one of many forms, among columns that count, ascend or do neither, in any order.
    [Test]
    public void ARandomExportGivesItsTimesOrNamesTheirColumn()
    {
        var random = new Random(5);
        int[] outcomes = new int[3];
        for (int trial = 0; trial < 2000; trial++)
        {
            (string text, Field[] time, (double, double)[] expected) = RandomExport(random);
            try
            {
                Assert.That(Read(text, "Wert"), Is.EqualTo(expected).Within(1e-6), text);
                outcomes[0]++;
            }
            catch (InputFailure refusal)
            {
                Field? named = time.LastOrDefault(field => refusal.Message.Contains($"({field.Name})"));
                Assert.That(named, Is.Not.Null, text + refusal.Message);
                bool mustBeJoined = refusal.Message.Contains("join them") || refusal.Message.Contains("Write them");
                if (mustBeJoined)
                {
                    Assert.That(time, Has.Length.GreaterThan(1), text + refusal.Message);
                    AssertRefused(() => Read(text, "Wert", time[0].Name), $"({time[0].Name})");
                }
                else
                {
                    Assert.That(refusal.Message, Does.Contain("timeColumn"), text);
                    Assert.That(Read(text, "Wert", named.Name), Is.EqualTo(expected).Within(1e-6), text);
                }
                outcomes[mustBeJoined ? 2 : 1]++;
            }
        }
        Assert.That(outcomes, Has.All.GreaterThan(200), "read, asked for and refused");
    }

    private static (string Text, Field[] Time, (double, double)[] Rows) RandomExport(Random random)
    {
        T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];
        int form = random.Next(9);
        var moments = new DateTime[random.Next(4, 9)];
        moments[0] = new DateTime(2024, 2, 27).AddMinutes(random.Next(61, 600));
        for (int k = 1; k < moments.Length; k++)
        {
            moments[k] = moments[k - 1].AddMinutes(random.Next(700, 2000)).AddMilliseconds(form == 8 ? 37 : 0);
        }
        double Seconds(int k) => (moments[k] - moments[0]).TotalSeconds;
        Field Part(string name, string format) => new(name, k => moments[k].ToString(format));
        Field date = Part(Any("Date", "Päivä"), "yyyy-MM-dd");
        string clock = Any("Time", "Clock", "Kello");
        Field[] time = form switch
        {
            0 or 1 => [new(Any("t", "Runtime (s)", "Dauer", "x", "Age"), k => $"{Seconds(k)}")],
            2 => [new(Any("Elapsed", "Dauer"), k => $"{(int)(Seconds(k) / Hour)}:{Seconds(k) / 60 % 60:00}:00")],
            3 => [Part(Any("Stamp", "Time"), Any("s", "yyyy-MM-dd h:mm tt", "yyyy-MM-dd HH:mm 'UTC'"))],
            4 => [date, Part(clock, Any("HH:mm", "h:mm:ss tt"))],
            5 => [date, Part(clock, "h:mm"), Part("AM/PM", "tt")],
            6 => [date, Part(clock, "HHmm")],
            7 => [date, Part("Hour", "%H"), Part("Minute", "%m")],
            _ => [Part("Stamp", "s"), Part(Any("ms", "Millisecond"), "fff")],
        };
        bool isRamp = random.Next(2) == 0;
        double[] values = [.. moments.Select((_, k) => random.Next(10) + 0.5 + (isRamp ? 10 * k : 0))];
        Field[] others =
        [
            new(Any("Sample", "Scan", "id", ""), k => $"{k + 1}"),
            new(Any("Volume", "Menge"), k => $"{3 * k * k + 1}"),
            new("Battery", _ => "12.5"),
            new("Site", _ => "North"),
            new("Noise", k => $"{k * 7 % 5 - 2.25}"),
        ];
        Field[] fields = [.. time, new("Wert", k => $"{values[k]}"), .. others.Where(_ => random.Next(3) == 0)];
        random.Shuffle(fields);
        string delimiter = Any(",", ";", "\t");
        IEnumerable<string> lines = moments
            .Select((_, k) => string.Join(delimiter, fields.Select(field => field.At(k))))
            .Prepend(string.Join(delimiter, fields.Select(field => field.Name)));
        return (string.Join('\n', lines) + "\n", time, [.. values.Select((value, k) => (Seconds(k), value))]);
    }

    private static string Text(string file) =>
        File.ReadAllText(Path.Combine(Repository, "tests", "Faults", "tables", file));

    private static void AssertRefused(TestDelegate read, string part) =>
        Assert.That(read, Throws.TypeOf<InputFailure>().With.Message.Contains(part));

    private sealed record Field(string Name, Func<int, string> At);
}
