namespace PoroHpc.Cases;

/// <summary>
/// Which column is the time, if the case does not say. A column is taken only where no other could be meant: none has as
/// good a claim. Names can thus spare the user a question, and a name that is not known leads to one.
/// </summary>
internal static class TimeRule
{
    private enum Claim
    {
        // A name such as "load". Row numbers are one grade lower than their name.
        Poor,
        Unknown,

        // A name such as "Runtime (s)", cells such as 1/2/24, or the first place in a table without a header.
        Hinted,
    }

    /// <summary>Null if that is in doubt.</summary>
    /// <param name="columns">All of the table's.</param>
    /// <param name="value">That of the values, if the case has picked it.</param>
    public static Column? Find(Sheet sheet, Column[] columns, Column? value)
    {
        Column[] candidates = Array.FindAll(columns, column => column != value);
        Column? found = Array.FindAll(candidates, IsDeclared) switch
        {
            _ when candidates is [Column left] => left,
            [] => BestClaim(candidates, columns, HasNames(sheet, columns)),
            [Column only] => only,
            var several => columns.Length == 2 ? several[0] : null,
        };
        // A year that is the same in all rows is not their time.
        return found is null
            || (columns.Length > 2 && Cell.IsNumber(found.First) && !found.Varies && candidates.Any(c => c.Ascends))
            ? null
            : found;
    }

    /// <summary>Whether it holds dates, or has a plain name for the time.</summary>
    public static bool IsDeclared(Column column) => column.HasDates || column.IsNamed(TimeNames.IsPlain);

    private static Column? BestClaim(Column[] candidates, Column[] columns, bool hasNames)
    {
        Column first = columns[0];
        bool isPair = columns.Length == 2;
        bool IsFirstByCustom(Column column) => column == first && !hasNames && column.Holds(Cell.IsNumber);
        bool IsIndex(Column column) => !isPair && hasNames && column.Names.All(TimeNames.IsCounter);
        Column[] possible = Array.FindAll(
            candidates,
            column => IsFirstByCustom(column) || LooksLikeTimes(column) || (column.Ascends && !IsIndex(column))
        );
        if (isPair && !possible.Contains(columns[1]) && ClaimOf(columns[1]) < Claim.Hinted)
        {
            return first;
        }
        if (possible is not [Column lead, .. var rivals])
        {
            return null;
        }
        // Values may ascend too. So a column that is not the first needs a hint, and no possible one before it.
        Claim claim = IsFirstByCustom(lead) ? Claim.Hinted : ClaimOf(lead);
        bool isEnough = lead == first || claim == Claim.Hinted;
        if (!isPair && (lead.MostlyCountsRows || lead.IsNamed(TimeNames.IsStep)))
        {
            claim--;
        }
        return isEnough && claim > Claim.Poor && Array.TrueForAll(rivals, rival => ClaimOf(rival) < claim)
            ? lead
            : null;
    }

    // A comment of two words above two columns is a title, unless it speaks of time or has units.
    private static bool HasNames(Sheet sheet, Column[] columns) =>
        columns.Length == 2 && sheet.Headers is [{ HadComment: true } comment]
            ? comment.Cells.Any(name => TimeNames.IsPossible(name) || name.AsSpan().ContainsAny('(', '['))
            : sheet.Headers.Count > 0;

    private static bool LooksLikeTimes(Column column) =>
        Cell.LooksLikeAnyDate(column.First) || Cell.LooksLikeClock(column.First);

    private static Claim ClaimOf(Column column) =>
        LooksLikeTimes(column) ? Claim.Hinted
        : column.IsNamed(TimeNames.IsOtherQuantity) ? Claim.Poor
        : column.IsNamed(TimeNames.IsPossible) ? Claim.Hinted
        : Claim.Unknown;
}
