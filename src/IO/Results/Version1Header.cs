using PoroHpc.Stepping;

namespace PoroHpc.Results;

/// <summary>
/// The header of a checkpoint of format version 1, and the migration from it. Its fields come in a fixed order, and are
/// whole values, not changes from a reference state. It has no error estimates, so those cover the later steps only.
/// </summary>
internal sealed record Version1Header(
    long Mesh,
    string Element,
    bool Gravity,
    Version1Ledger Ledger,
    List<Frame> Frames,
    string[] Warnings,
    double Seconds
)
{
    /// <summary>The fluid content at t = 0, which later versions count from and do not store.</summary>
    public const string InitialContent = "initialContent";

    private static readonly string[] s_pressures = [NamedField.Pressure, NamedField.Before(NamedField.Pressure, 1)];
    private static readonly string[] s_contents =
    [
        .. Enumerable.Range(0, 3).Select(k => NamedField.Before(NamedField.Content, k)),
    ];

    /// <summary>Turns the fields that were read into those of the present version. Collective.</summary>
    /// <param name="fields">By name. Those that the reader does not want may be missing.</param>
    public static void UpgradeFields(
        Communicator world,
        IReadOnlyDictionary<string, Vec> fields,
        CheckpointHeader header
    )
    {
        void Subtract(string[] names, string other)
        {
            foreach (Vec field in names.Where(fields.ContainsKey).Select(name => fields[name]))
            {
                field.Add(-1, fields[other]);
                field.UpdateGhosts();
            }
        }
        if (header.Gravity)
        {
            Subtract(s_pressures, NamedField.ReferencePressure);
            Subtract(s_contents, InitialContent);
        }
        else
        {
            // The initial pressure was not stored, so the reference is the empty body, and what it held counts as supplied.
            double held = world.Reduce(fields[InitialContent].Owned.ToArray().Sum(), Reduction.Sum);
            header.State.Balance.Supplied[0] += held;
            header.State.Balance.Supplied[1] += held;
        }
        // Changes are measured from here on, which can only make tolerances stricter.
        fields.GetValueOrDefault(NamedField.StartDisplacement)?.CopyFrom(fields[NamedField.Displacement]);
        fields.GetValueOrDefault(NamedField.StartPressure)?.CopyFrom(fields[NamedField.Pressure]);
    }

    public CheckpointHeader Upgrade()
    {
        string[] displacements = Gravity
            ? [NamedField.Displacement, NamedField.ReferenceDisplacement]
            : [NamedField.Displacement];
        string[] pressures =
        [
            .. s_pressures,
            .. s_contents,
            InitialContent,
            .. Gravity ? [NamedField.ReferencePressure] : (string[])[],
        ];
        StoredField[] fields =
        [
            .. displacements.Select(name => new StoredField(name, IsDisplacement: true)),
            .. pressures.Select(name => new StoredField(name, IsDisplacement: false)),
        ];
        var state = new RunState
        {
            Progress = new Progress
            {
                Step = Ledger.Step,
                Time = Ledger.Time,
                StepSizes = Ledger.StepSizes,
                SmoothSteps = Ledger.SmoothSteps,
            },
            Adaptive = new AdaptiveState { Size = Ledger.ProposedStep },
            Oscillation = new OscillationState(Ledger.Reversals, Ledger.Changes[0], Ledger.Changes[1], Ledger.Unstable),
            Balance = new BalanceState
            {
                Supplied = Ledger.Supplied,
                Moved = Ledger.Moved,
                MassBalance = Ledger.MassBalance,
                PressureRange = Ledger.PressureRange,
            },
        };
        return new CheckpointHeader(Mesh, Element, Gravity, state, fields, Frames, Warnings, Seconds);
    }
}

/// <summary>The numbers of version 1 that still have a meaning.</summary>
internal sealed record Version1Ledger(
    int Step,
    double Time,
    double[] StepSizes,
    int SmoothSteps,
    double ProposedStep,
    int Reversals,
    double[] Changes,
    bool Unstable,
    double[] Supplied,
    double Moved,
    double MassBalance,
    double[] PressureRange
);
