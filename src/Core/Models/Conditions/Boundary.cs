using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>An entry of <c>boundaries</c>: some places, a period, and the terms that act there and then.</summary>
internal sealed record Boundary(string Key, string[] On, Formula? Where, Period During, IBoundaryTerm[] Terms)
{
    /// <summary>Whether it enters the right-hand sides alone, so that the matrices are the same with and without it.</summary>
    public bool IsOnlyLoads => Array.TrueForAll(Terms, term => term.IsLoad);

    /// <summary>That of its most demanding term.</summary>
    public Reach Reach => Terms.Length == 0 ? Reach.Anywhere : (Reach)Terms.Max(term => (int)term.Reach);

    /// <summary>Its term of a type, or null.</summary>
    public T? Find<T>()
        where T : class, IBoundaryTerm => Terms.OfType<T>().FirstOrDefault();

    public IEnumerable<IBoundaryTerm> TermsOf(FieldKind field) => Terms.Where(term => term.Field == field);

    /// <summary>The value that it prescribes for a component of a field, if any.</summary>
    public Formula? Prescribed(FieldKind field, int component) =>
        TermsOf(field).Select(term => term.Prescribed(component)).LastOrDefault(value => value is not null);
}
