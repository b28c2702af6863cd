using PoroHpc.Cases;
using PoroHpc.Schedule;

namespace PoroHpc.Tests.Support;

/// <summary>Load schedules of small cases, and the steps that they allow.</summary>
internal static class Schedules
{
    private const string UnitSquare =
        "{'mesh': {'box': {'size': [1, 1], 'cells': [2, 2]}}, 'time': {'end': 1, 'steps': 1},"
        + "'materials': [{'lambda': 1, 'shearModulus': 1, 'biotCoefficient': 1, 'storage': 1, 'viscosity': 1, 'permeability': 1}],"
        + "'boundaries': [{'on': 'ymin', 'displacement': [0, 0]}, {'on': 'ymax', 'pressure': 0}]}";

    private static readonly CaseFile s_unitSquare = LoadUnitSquare();

    /// <summary>The schedule of the unit square with a formula for the pressure on its top.</summary>
    public static LoadSchedule OfPressure(string formula, double end = 1, params string[] settings) =>
        Of(end, [$"boundaries.1.pressure={formula}", .. settings]);

    public static LoadSchedule Of(double end, params string[] settings) => Of(s_unitSquare.With(settings), end);

    public static LoadSchedule Of(CaseFile file, double end) =>
        InProcess.With(host =>
        {
            using Simulation simulation = host.Prepare(file).Simulation;
            return new LoadSchedule(host.World, simulation.FirstStage, end);
        });

    public static List<Breakpoint> Breakpoints(this LoadSchedule schedule, bool jumpsOnly = false)
    {
        List<Breakpoint> all = [];
        for (
            double time = 0;
            (jumpsOnly ? schedule.NextJump(time) : schedule.NextBreakpoint(time)) is { } next;
            time = next.Time
        )
        {
            all.Add(next);
        }
        return all;
    }

    /// <summary>The times of a run whose steps double while they resolve the data, and land on every breakpoint.</summary>
    public static List<double> AdaptiveTimes(this LoadSchedule schedule, double end, int order, double tolerance)
    {
        List<double> times = [0];
        double step = end;
        double? earlier = null;
        while (times[^1] < end)
        {
            double start = times[^1];
            double goal = schedule.NextBreakpoint(start)?.Time ?? end;
            step = Math.Min(step, goal - start);
            while (!schedule.Resolves(earlier, start, start + step, tolerance))
            {
                step *= 0.7;
            }
            times.Add(step == goal - start ? goal : start + step);
            earlier = order == 2 && times[^1] < goal ? start : null;
            step = times[^1] < goal ? 2 * step : end;
            Assert.That(times, Has.Count.LessThan(20_000));
        }
        return times;
    }

    /// <summary>The keys that are reported in a run of equal steps, which also land on every jump.</summary>
    public static List<string> HiddenKeys(this LoadSchedule schedule, double end, int steps)
    {
        List<string> keys = [];
        double start = 0;
        for (int step = 1; step <= steps; step++)
        {
            while (start < end * step / steps)
            {
                double stop = Math.Min(end * step / steps, schedule.NextJump(start)?.Time ?? end);
                keys.AddRange(schedule.Hidden(start, stop));
                start = stop;
            }
        }
        return keys;
    }

    private static CaseFile LoadUnitSquare()
    {
        string path = Path.GetTempFileName();
        File.WriteAllText(path, UnitSquare.Replace('\'', '"'));
        var file = CaseFile.Load(path);
        File.Delete(path);
        return file;
    }
}
