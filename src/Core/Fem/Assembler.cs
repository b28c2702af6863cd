using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Fem;

/// <summary>
/// A trial or test function at a point. In a scalar space it is a basis function N. In a vector space it is N e, for
/// the unit vector e along one axis.
/// </summary>
/// <param name="Value">N</param>
/// <param name="Gradient">∇N</param>
/// <param name="Direction">e</param>
/// <param name="OverRadius">N/r in axisymmetry, and otherwise 0.</param>
internal readonly record struct ShapeFunction(double Value, Vector3 Gradient, Vector3 Direction, double OverRadius);

/// <summary>A bilinear form on one cell. Forms are structs, so that the compiler inlines them into the cell loop.</summary>
internal interface IBilinearForm
{
    double Integrand(in ShapeFunction trial, in ShapeFunction test, double dV);
}

/// <summary>
/// The cell loop that turns a bilinear form into a matrix, with a column for each trial function and a row for each
/// owned test function. Nothing here communicates.
/// </summary>
internal sealed class Assembler
{
    private readonly Space _trialSpace;
    private readonly Space _testSpace;
    private readonly Graph _couplings;
    private readonly CellValues _trialValues;
    private readonly CellValues _testValues;
    private readonly ShapeFunction[] _trialFunctions;
    private readonly ShapeFunction[] _testFunctions;
    private readonly Vector3[] _axes = [Vector3.Unit(0), Vector3.Unit(1), Vector3.Unit(2)];

    // A block for each test node and trial node, laid out like the blocks of the whole matrix: column by column.
    private readonly double[] _cellMatrix;

    /// <param name="degree">The polynomial degree of the integrand.</param>
    public Assembler(Geometry geometry, Space trial, Space test, int degree)
    {
        var rule = Quadrature.Of(trial.Mesh.Dimension, degree + geometry.WeightDegree);
        _trialSpace = trial;
        _testSpace = test;
        _couplings = trial.NeighboursOf(test);
        _trialValues = new CellValues(trial, geometry, rule);
        _testValues = new CellValues(test, geometry, rule);
        _trialFunctions = new ShapeFunction[trial.Basis.Count * trial.Components];
        _testFunctions = new ShapeFunction[test.Basis.Count * test.Components];
        _cellMatrix = new double[_testFunctions.Length * _trialFunctions.Length];
        Pattern = trial.PatternOf(_couplings, test.Components);
    }

    public MatPattern Pattern { get; }

    /// <summary>Adds a form's matrix to values on <see cref="Pattern"/>.</summary>
    /// <param name="formOfCell">The form with the coefficients of a cell.</param>
    public void Add<TForm>(Func<int, TForm> formOfCell, Span<double> values)
        where TForm : struct, IBilinearForm
    {
        for (int cell = 0; cell < _testSpace.Mesh.CellCount; cell++)
        {
            TForm form = formOfCell(cell);
            _trialValues.MoveToCell(cell);
            _testValues.MoveToCell(cell);
            Array.Clear(_cellMatrix);
            for (int point = 0; point < _testValues.PointCount; point++)
            {
                Tabulate(_trialValues, point, _trialSpace, _trialFunctions);
                Tabulate(_testValues, point, _testSpace, _testFunctions);
                AddPoint(form, _testValues.dV);
            }
            Scatter(cell, values);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void Tabulate(CellValues values, int point, Space space, ShapeFunction[] functions)
    {
        values.MoveToPoint(point);
        ReadOnlySpan<Vector3> directions = _axes.AsSpan(0, space.Components);
        double hoopFactor = values.HoopFactor;
        int next = 0;
        for (int a = 0; next < functions.Length; a++)
        {
            double value = values.N(a);
            Vector3 gradient = values.GradN(a);
            foreach (ref readonly Vector3 direction in directions)
            {
                functions[next++] = new ShapeFunction(value, gradient, direction, value * hoopFactor);
            }
        }
    }

    private void AddPoint<TForm>(TForm form, double dV)
        where TForm : struct, IBilinearForm
    {
        double[] matrix = _cellMatrix;
        ShapeFunction[] trials = _trialFunctions;
        int blockRows = _testSpace.Components;
        for (int a = 0; a < _testSpace.Basis.Count; a++)
        {
            for (int i = 0; i < blockRows; i++)
            {
                ShapeFunction test = _testFunctions[a * blockRows + i];
                int entry = a * blockRows * trials.Length + i;
                for (int column = 0; column < trials.Length; column++)
                {
                    matrix[entry] += form.Integrand(trials[column], test, dV);
                    entry += blockRows;
                }
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void Scatter(int cell, Span<double> values)
    {
        ReadOnlySpan<int> rows = _testSpace.NodesOf(cell);
        ReadOnlySpan<int> columns = _trialSpace.NodesOf(cell);
        int blockSize = _testSpace.Components * _trialSpace.Components;
        for (int a = 0; a < rows.Length; a++)
        {
            if (rows[a] >= _couplings.Rows)
            {
                continue;
            }
            var row = new MatrixRow(_couplings, rows[a], blockSize, values);
            for (int b = 0; b < columns.Length; b++)
            {
                Span<double> target = row.Block(columns[b]);
                ReadOnlySpan<double> block = _cellMatrix.AsSpan((a * columns.Length + b) * blockSize, target.Length);
                for (int k = 0; k < target.Length; k++)
                {
                    target[k] += block[k];
                }
            }
        }
    }
}
