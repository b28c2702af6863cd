using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>How the data of a step go on from those of the steps before.</summary>
/// <param name="IsAbrupt">Whether some change so much faster that, for steps of this size, they jump.</param>
/// <param name="HasTurned">Whether some have changed direction.</param>
internal readonly record struct Trend(bool IsAbrupt, bool HasTurned);

/// <summary>
/// Follows the data from step to step, through one random projection for each kind: forces, displacements, supplies,
/// pressures, plates, heat supplies and temperatures. Every method is collective.
/// </summary>
internal sealed class LoadTrend
{
    private const int Kinds = 7;

    // Data that change this much faster than in the two steps before are abrupt. Near an extremum of smooth data it is 3.
    private const double AbruptRatio = 4;

    private readonly Fields _noise;
    private readonly Vec? _heatNoise;

    // The projections for the step being tried, and for the last three times.
    private readonly double[] _next = new double[Kinds];
    private readonly double[] _last = new double[Kinds];
    private readonly double[] _second = new double[Kinds];
    private readonly double[] _third = new double[Kinds];

    public LoadTrend(BiotSystem system)
    {
        _noise = system.NewFields();
        system.Problem.Displacement.FillWithNoise(_noise.Displacement);
        system.Problem.Pressure.FillWithNoise(_noise.Pressure);
        if (system.Heat is { } heat)
        {
            system.Problem.Scalars.FillWithNoise(_heatNoise = heat.NewField());
        }
    }

    /// <summary>Compares the data at the end of a step with those that were remembered.</summary>
    public Trend Compare(LoadVectors loads, double size, Progress progress)
    {
        Project(loads, _next);
        bool isAbrupt = false;
        bool hasTurned = false;
        for (int kind = 0; kind < Kinds && progress.Step > 0; kind++)
        {
            double change = _next[kind] - _last[kind];
            double lastChange = _last[kind] - _second[kind];
            double rate = Math.Abs(lastChange) / progress.StepSizes[0];
            if (progress.Step > 1)
            {
                rate = Math.Max(rate, Math.Abs(_second[kind] - _third[kind]) / progress.StepSizes[1]);
            }
            bool hasChanged = Math.Abs(change) > 1e-9 * Math.Abs(_last[kind]);
            isAbrupt |= hasChanged && Math.Abs(change) > AbruptRatio * rate * size;
            hasTurned |= hasChanged && change * lastChange < 0;
        }
        return new Trend(isAbrupt, hasTurned);
    }

    /// <summary>Takes note of the data at the end of an accepted step.</summary>
    public void Remember(LoadVectors loads)
    {
        _second.CopyTo(_third, 0);
        _last.CopyTo(_second, 0);
        Project(loads, _last);
    }

    private void Project(LoadVectors loads, double[] projections)
    {
        projections[0] = loads.Force.Dot(_noise.Displacement);
        projections[1] = loads.Prescribed.Displacement.Dot(_noise.Displacement);
        projections[2] = loads.Supply.Dot(_noise.Pressure);
        projections[3] = loads.Prescribed.Pressure.Dot(_noise.Pressure);
        projections[4] = 0;
        for (int plate = 0; plate < loads.PlateForces.Length; plate++)
        {
            projections[4] += Kernel.Noise(plate) * loads.PlateForces[plate];
        }
        projections[5] = loads.Heat?.Supply.Dot(_heatNoise!) ?? 0;
        projections[6] = loads.Heat?.Prescribed.Dot(_heatNoise!) ?? 0;
    }
}
