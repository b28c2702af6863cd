// Many runs of one tiny model in a process, as a fit or a sample makes them. The argument is examples/terzaghi.json.
using System.Diagnostics;
using PoroHpc;
using PoroHpc.Interop;

const int Runs = 50;

using Session session = Session.Start();
Case column = Case.Open(args[0], session.World).With("mesh.box.cells=[2,14]");
Console.WriteLine($"the first run of 135 unknowns and 100 steps: {Seconds(1):F2} s");
Console.WriteLine($"{Runs} more: {Seconds(Runs):F2} s");

double Seconds(int runs)
{
    var clock = Stopwatch.StartNew();
    for (int k = 0; k < runs; k++)
    {
        using Simulation run = column.With("materials.0.permeability", 1e-15 * (1 + 0.02 * k)).Start();
        run.Finish();
    }
    return clock.Elapsed.TotalSeconds;
}
