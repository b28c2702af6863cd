using PoroHpc.Elements;
using PoroHpc.Formulas;
using PoroHpc.Physics;

namespace PoroHpc.Schemes;

/// <summary>The data of the problem at one time: loads, sources and prescribed values. Every method is collective.</summary>
internal sealed class Loading
{
    public const int SignatureLength = 5;

    private readonly Job _job;
    private readonly Problem _problem;
    private readonly TimeFunction[] _plates;
    private readonly Vec _displacementNoise,
        _pressureNoise;

    public Loading(Job job, Problem problem)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Loads);
        (_job, _problem) = (job, problem);
        (Forces, Supplies) = (job.World.Together(() => Loads.Force(problem)), Loads.Supply(job.World, problem));
        _plates = Array.ConvertAll(problem.Plates, plate => new TimeFunction(plate.Plate.Force));
        PlateForces = new double[_plates.Length];
        (_displacementNoise, _pressureNoise) = (Noise(job, problem.Displacement), Noise(job, problem.Pressure));
        (Force, Displacement) = (job.Own(_displacementNoise.Similar()), job.Own(_displacementNoise.Similar()));
        (Supply, Pressure) = (job.Own(_pressureNoise.Similar()), job.Own(_pressureNoise.Similar()));
    }

    public double Time { get; private set; }

    public Load Forces { get; }

    public Load Supplies { get; }

    /// <summary>f, without the weight.</summary>
    public Vec Force { get; }

    /// <summary>g</summary>
    public Vec Supply { get; }

    /// <summary>The prescribed values, ghosts included, and zero elsewhere.</summary>
    public Vec Displacement { get; }

    public Vec Pressure { get; }

    public double[] PlateForces { get; }

    /// <summary>One number for each kind of data, a random projection of it: as smooth in time as the data are.</summary>
    public double[] Signature { get; } = new double[SignatureLength];

    /// <summary>A vector of numbers in [0, 1) that does not depend on the rank count.</summary>
    public static Vec Noise(Job job, Space space)
    {
        Vec noise = job.Own(space.CreateVector());
        Span<double> values = noise.Owned;
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = Kernel.Noise(
                space.Nodes.Natural[k / space.Components] * space.Components + k % space.Components
            );
        }
        return noise;
    }

    public void SetTime(double time)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Loads);
        Time = time;
        _job.World.Together(this, static loading => loading.Evaluate());
        (Signature[0], Signature[1]) = (Force.Dot(_displacementNoise), Displacement.Dot(_displacementNoise));
        (Signature[2], Signature[3]) = (Supply.Dot(_pressureNoise), Pressure.Dot(_pressureNoise));
    }

    /// <summary>Takes away what <c>sudden</c> applies at t = 0, until the next <see cref="SetTime"/>.</summary>
    public void Unload()
    {
        Force.Clear();
        Displacement.Clear();
        Array.Clear(PlateForces);
    }

    private void Evaluate()
    {
        Forces.Evaluate(Time, Force.Owned);
        Supplies.Evaluate(Time, Supply.Owned);
        _problem.Supports.Evaluate(Time, Displacement.Local);
        _problem.Drains.Evaluate(Time, Pressure.Local);
        Signature[4] = 0;
        for (int k = 0; k < _plates.Length; k++)
        {
            Signature[4] += Kernel.Noise(k) * (PlateForces[k] = _plates[k].At(Time));
        }
    }
}
