using PoroHpc.Physics;

namespace PoroHpc.Schemes;

/// <summary>The numbers that a run carries from step to step. Checkpoints store them by these names.</summary>
internal sealed class Ledger
{
    public int Step { get; set; }

    public double Time { get; set; }

    /// <summary>The sizes of the last step and of the one before.</summary>
    public double[] StepSizes { get; set; } = new double[2];

    /// <summary>How many steps have been taken since the start or the last jump in the loads.</summary>
    public int SmoothSteps { get; set; }

    /// <summary>The loads' <see cref="Loading.Signature"/> now and at the two times before.</summary>
    public double[] Signatures { get; set; } = new double[3 * Loading.SignatureLength];

    /// <summary>For adaptive steps: the next size to try, and the size of change that errors are relative to.</summary>
    public double ProposedStep { get; set; }

    public double ChangeScale { get; set; }

    /// <summary>How many steps in a row have reversed the pressure's direction, and the last two changes' norms.</summary>
    public int Reversals { get; set; }

    public double[] Changes { get; set; } = new double[2];

    public bool Unstable { get; set; }

    /// <summary>Whether <c>auto</c> has given up single sweeps.</summary>
    public bool Sweeping { get; set; }

    /// <summary>The fluid that has come in since the start, now and a step ago, and all that has moved either way.</summary>
    public double[] Supplied { get; set; } = new double[2];

    public double Moved { get; set; }

    public double MassBalance { get; set; }

    public double[] PressureRange { get; set; } = [double.PositiveInfinity, double.NegativeInfinity];
}

/// <summary>The solution at the last accepted time, its history, and the step being tried.</summary>
internal sealed class State
{
    /// <summary>Collective.</summary>
    public State(Job job, Problem problem)
    {
        Vec u = job.Own(problem.Displacement.CreateVector()),
            p = job.Own(problem.Pressure.CreateVector());
        Vec Like(Vec other) => job.Own(other.Similar());
        (Displacement, NextDisplacement, Pressure, NextPressure, EarlierPressure) = (u, Like(u), p, Like(p), Like(p));
        (Contents, NextContent, InitialContent) = ([Like(p), Like(p), Like(p)], Like(p), Like(p));
        (SettledDisplacement, SettledPressure) = problem.Model.Gravity is null ? (null, null) : (Like(u), Like(p));
    }

    public Ledger Ledger { get; set; } = new();

    public Vec Displacement { get; private set; }

    public Vec Pressure { get; private set; }

    public Vec EarlierPressure { get; private set; }

    /// <summary>The fluid content m at each vertex, now and at the two times before.</summary>
    public Vec[] Contents { get; }

    public Vec InitialContent { get; }

    /// <summary>With gravity, the state that displacement and strain count from.</summary>
    public Vec? SettledDisplacement { get; }

    public Vec? SettledPressure { get; }

    public Vec NextDisplacement { get; private set; }

    public Vec NextPressure { get; private set; }

    public Vec NextContent { get; private set; }

    /// <summary>All that a checkpoint must hold, by the kind of node.</summary>
    public (Vec[] Displacements, Vec[] Pressures) Fields =>
        (
            SettledDisplacement is null ? [Displacement] : [Displacement, SettledDisplacement],
            [
                Pressure,
                EarlierPressure,
                .. Contents,
                InitialContent,
                .. SettledPressure is null ? [] : (Vec[])[SettledPressure],
            ]
        );

    /// <summary>Makes the step that was tried the present.</summary>
    public void Accept(in TimeStep step)
    {
        (Displacement, NextDisplacement) = (NextDisplacement, Displacement);
        (EarlierPressure, Pressure, NextPressure) = (Pressure, NextPressure, EarlierPressure);
        (Contents[2], Contents[1], Contents[0], NextContent) = (Contents[1], Contents[0], NextContent, Contents[2]);
        (Ledger.StepSizes[1], Ledger.StepSizes[0]) = (Ledger.StepSizes[0], step.Size);
        (Ledger.Step, Ledger.Time) = (Ledger.Step + 1, step.End);
    }

    /// <summary>m̂, the part of the time derivative that is already known.</summary>
    public void History(in TimeStep step, Vec result)
    {
        result.Set(step.Recent, Contents[0]);
        result.Add(step.Earlier, Contents[1]);
    }

    /// <summary>The last pressure for backward Euler, and its linear extrapolation for BDF2.</summary>
    public void PredictPressure(in TimeStep step, Vec result)
    {
        result.Set(1 + step.Ratio, Pressure);
        result.Add(-step.Ratio, EarlierPressure);
    }
}
