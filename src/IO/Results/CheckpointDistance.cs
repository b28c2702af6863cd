using System.Runtime.InteropServices;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Results;

/// <summary>Compares the last states of two runs of one case, from their checkpoints. It needs no MPI, and holds no whole field.</summary>
internal static class CheckpointDistance
{
    // A field that changes by less than this fraction of its size is measured against that.
    private const double LeastChange = 1e-5;

    /// <summary>The largest distance at any node, as a fraction of that field's largest change in the first run.</summary>
    /// <param name="vertices">With <paramref name="unknowns"/>, as their summaries give them.</param>
    public static double Between(string folder, string other, long vertices, long unknowns)
    {
        using Stored one = new(folder, vertices, unknowns), two = new(other, vertices, unknowns);
        double Distance(string field, double change)
        {
            (double distance, double size) = (0, 0);
            foreach ((double a, double b) in one.Values(field).Zip(two.Values(field)))
            {
                (distance, size) = (Math.Max(distance, Math.Abs(a - b)), Math.Max(size, Math.Abs(a)));
            }
            return distance == 0 ? 0 : distance / Math.Max(distance, Math.Max(change, LeastChange * size));
        }
        FieldSizes changes = one.Header.State.Progress.LargestChange;
        return ((double[])[Distance(NamedField.Displacement, changes.Displacement), Distance(NamedField.Pressure, changes.Pressure), Distance("temperature", changes.Temperature)]).Max();
    }

    private sealed class Stored : IDisposable
    {
        private readonly FileStream _file;
        private readonly long _first;
        private readonly (long Displacement, long Pressure, long Temperature) _lengths;

        public Stored(string folder, long vertices, long unknowns)
        {
            _file = File.OpenRead(Path.Combine(folder, Checkpoint.Latest));
            (int version, string json) = CheckpointHeader.ReadJson(_file, _file.Name);
            (Header, _first) = (CheckpointHeader.Parse(version, json), _file.Position);
            (long pressures, long temperatures) = (vertices * (Header.Networks?.Length ?? 1), Header.State.Heat is null ? 0 : vertices);
            _lengths = (unknowns - pressures - temperatures, pressures, temperatures);
        }

        public CheckpointHeader Header { get; }

        /// <summary>A field that is not stored is zero.</summary>
        public IEnumerable<double> Values(string name)
        {
            bool isStored = Array.Exists(Header.Fields, field => field.Name == name);
            _file.Position = _first + sizeof(double) * Header.Fields.TakeWhile(field => field.Name != name).Sum(LengthOf);
            byte[] bytes = new byte[sizeof(double)];
            for (long left = LengthOf(new StoredField(name, name == NamedField.Displacement, name == "temperature")); left > 0; left--)
            {
                _file.ReadExactly(bytes, 0, isStored ? bytes.Length : 0);
                yield return MemoryMarshal.Read<double>(bytes);
            }
        }

        public void Dispose() => _file.Dispose();

        private long LengthOf(StoredField field) => field.IsDisplacement ? _lengths.Displacement : field.IsTemperature ? _lengths.Temperature : _lengths.Pressure;
    }
}
