using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Measures;

/// <summary>An exact solution and its gradients at one time, sampled on one batch of points after another.</summary>
internal sealed class ExactFields
{
    private readonly List<Formula> _formulas = [];
    private readonly Field _pressure;
    private readonly Field _displacement;
    private readonly Evaluator _evaluator;

    public ExactFields(Formula[] displacement, Formula[] pressure, Points points, double time)
    {
        _pressure = new Field(pressure, points.Dimension);
        _displacement = new Field(displacement, points.Dimension);

        // One evaluator serves all, so that shared parts are computed once. Values come before gradients, so that a
        // formula that is not finite is blamed before its derivative.
        _pressure.AddValues(_formulas);
        _displacement.AddValues(_formulas);
        _pressure.AddDerivatives(_formulas);
        _displacement.AddDerivatives(_formulas);
        _evaluator = new Evaluator(_formulas, points);
        _evaluator.SetTime(time);
    }

    public FieldSamples Pressure => _pressure.Samples;

    public FieldSamples Displacement => _displacement.Samples;

    /// <summary>Samples both fields on the batch that begins at this point.</summary>
    public void Sample(int start)
    {
        _evaluator.Run(start);
        _pressure.Read(_evaluator);
        _displacement.Read(_evaluator);
    }

    /// <summary>One field's formulas, and where they are in the evaluator's list.</summary>
    private sealed class Field(Formula[] components, int dimension)
    {
        private readonly int[] _values = new int[components.Length];
        private readonly int[,] _derivatives = new int[components.Length, dimension];

        public FieldSamples Samples { get; } = new(components.Length, dimension);

        public void AddValues(List<Formula> formulas)
        {
            for (int i = 0; i < components.Length; i++)
            {
                _values[i] = formulas.Count;
                formulas.Add(components[i]);
            }
        }

        public void AddDerivatives(List<Formula> formulas)
        {
            for (int i = 0; i < components.Length; i++)
            {
                for (int axis = 0; axis < dimension; axis++)
                {
                    _derivatives[i, axis] = formulas.Count;
                    formulas.Add(
                        new Formula(components[i].Value.Derivative(Expr.Axes[axis]), components[i].Key + "'s gradient")
                    );
                }
            }
        }

        public void Read(Evaluator evaluator)
        {
            for (int i = 0; i < components.Length; i++)
            {
                evaluator[_values[i]].CopyTo(Samples.Value(i));
                for (int axis = 0; axis < dimension; axis++)
                {
                    evaluator[_derivatives[i, axis]].CopyTo(Samples.Derivative(i, axis));
                }
            }
        }
    }
}
