using System.Diagnostics.CodeAnalysis;
using PoroHpc.Adaptivity;
using PoroHpc.Cases;
using PoroHpc.Linear;
using PoroHpc.Meshes;
using PoroHpc.Runs;

namespace PoroHpc;

/// <summary>
/// A case, as the command line reads it, for the ranks of one communicator. It never changes. The copies that its methods make
/// share its mesh, which is read at the first <see cref="Start"/>, and again only after a key or a file that shapes it has changed.
/// </summary>
[SuppressMessage("Naming", "CA1716", Justification = "It is the word of the manual and of the command line.")]
public sealed class Case
{
    private readonly CaseFile _file;
    private readonly Communicator _world;
    private readonly MeshLoader _loader;
    private readonly Func<Setup, Setup> _adjust;

    internal Case(CaseFile file, Communicator world)
        : this(file, world, new MeshLoader(), setup => setup) { }

    private Case(CaseFile file, Communicator world, MeshLoader loader, Func<Setup, Setup> adjust) =>
        (_file, _world, _loader, _adjust) = (file, world, loader, adjust);

    /// <summary>Reads a case file. All ranks of the communicator must call it together.</summary>
    /// <exception cref="PoroHpcException">The file cannot be read, or is not JSON.</exception>
    public static Case Open(string path, Communicator communicator)
    {
        using var call = new LibraryCall();
        return new Case(communicator.Together(() => CaseFile.Load(path)), communicator);
    }

    /// <summary>Takes a case from its JSON text. Paths in it are relative to the working folder.</summary>
    /// <exception cref="PoroHpcException">The text is not JSON.</exception>
    public static Case Parse(string json, Communicator communicator) => new(CaseFile.Parse(json, "case"), communicator);

    /// <summary>A copy with some keys changed, as <c>--set</c> changes them: "time.steps=100", or "initial.pressure=null" to remove one.</summary>
    /// <exception cref="PoroHpcException">An assignment is malformed. Its key and its value are checked by <see cref="Start"/>.</exception>
    public Case With(params IEnumerable<string> assignments)
    {
        using var call = new LibraryCall();
        return new Case(_file.With(assignments), _world, _loader, _adjust);
    }

    /// <summary>A copy with a number for one key.</summary>
    /// <param name="key">Such as "materials.0.permeability".</param>
    /// <param name="value">It keeps all its digits.</param>
    public Case With(string key, double value) => With(FormattableString.Invariant($"{key}={value:R}"));

    /// <summary>A copy in which one material has the program's own permeability law, in place of its <c>permeabilityLaw</c> in every network.</summary>
    /// <param name="material">The material's place in <c>materials</c>, from 0.</param>
    /// <param name="factor">
    /// The permeability as a multiple of the material's <c>permeability</c>. It is called for each cell, also with iterates that
    /// are then rejected, so it must depend on its input alone.
    /// </param>
    public Case WithPermeabilityLaw(int material, Func<PermeabilityInput, double> factor)
    {
        ArgumentNullException.ThrowIfNull(factor);
        return Adjusted(setup => setup with { Model = setup.Model.WithLaw(material, factor) });
    }

    /// <summary>
    /// Checks the case and finds its state at t = 0. With <c>accuracy.tolerance</c>, it first finds the mesh and the steps that meet that.
    /// All ranks of the communicator must call it together.
    /// </summary>
    /// <exception cref="PoroHpcException">The case is refused, or that state cannot be found.</exception>
    public Simulation Start()
    {
        using var call = new LibraryCall();
        string keys = _file.Json.ToJsonString();
        if (_world.Any(keys != _world.Broadcast(keys)))
        {
            throw new InputFailure($"{_file.FilePath}: the ranks of one communicator were given different values; broadcast them, or seed them alike");
        }
        (Simulation simulation, CaseSettings settings) = Prepare(say: _ => { });
        try
        {
            simulation = settings.Accuracy is null ? simulation : MeetAccuracy(simulation, settings);
            simulation.Announce();
            simulation.Start();
            return simulation;
        }
        catch (Failure)
        {
            simulation.Dispose();
            throw;
        }
    }

    /// <summary>A copy with a change that no key can make.</summary>
    internal Case Adjusted(Func<Setup, Setup> adjust) => new(_file, _world, _loader, setup => adjust(_adjust(setup)));

    /// <summary>Reads and checks all keys, and lays the model on its distributed mesh. The caller disposes the simulation. Collective.</summary>
    /// <param name="say">Prints a line for the user. It is called on the root only.</param>
    /// <param name="announce">It is told of the PETSc options before PETSc does any work.</param>
    internal (Simulation Simulation, CaseSettings Settings) Prepare(Action<string> say, Action<PetscOptions>? announce = null)
    {
        var job = new Job(_world, say);
        try
        {
            Memory.Need = "";
            CaseReader reader = _world.Together(() => new CaseReader(_file));
            PetscOptions options = job.Own(new PetscOptions(job, reader.Solver.Petsc));
            announce?.Invoke(options);
            (CaseSettings settings, Mesh mesh) = _loader.Load(job, reader);
            return (new Simulation(job, options, _adjust(settings.Setup), mesh), settings);
        }
        catch (Failure)
        {
            // Freeing is collective, and only a Failure is sure to be thrown on all ranks.
            job.Dispose();
            throw;
        }
    }

    // Makes all passes, and prepares the last once more, for the program to step through.
    private static Simulation MeetAccuracy(Simulation given, CaseSettings settings)
    {
        if (settings.Accuracy is { Tolerance: null } estimate)
        {
            throw new InputFailure($"{estimate.Key}.estimate needs a summary to report to, which the library does not write; leave it out, or give a tolerance");
        }
        using var passes = new PassRunner(given, settings);
        Verdict verdict = passes.Run();
        Simulation last = passes.Prepare(verdict.Last);
        Array.ForEach(verdict.Warnings, last.Job.Warn);
        given.Dispose();
        return last;
    }
}
