namespace EmFunctional.Models;

/// <summary>A table as the user lists it, before it is tabulated.</summary>
/// <param name="Factors">The factors and their levels.</param>
/// <param name="Counts">The counts.</param>
/// <param name="StructuralZeros">The levels of the cells that cannot occur.</param>
internal sealed record CountList(Factor[] Factors, CellCount[] Counts, ValueList<string?>[] StructuralZeros)
{
    /// <summary>
    /// The table of some factors, summed over the others. One of its cells is impossible only if all that it sums are.
    /// </summary>
    public CountList SummedOnto(IReadOnlyCollection<string> names)
    {
        int[] kept = [.. Enumerable.Range(0, Factors.Length).Where(axis => names.Contains(Factors[axis].Name))];
        if (kept.Length == Factors.Length)
            return this;

        ValueList<string?> Kept(ValueList<string?> levels) => [.. kept.Select(axis => levels[axis])];
        var summedCells = Factors
            .Where(factor => !names.Contains(factor.Name))
            .Aggregate(1L, (cells, factor) => cells * factor.Levels.Count);

        return new(
            Array.ConvertAll(kept, axis => Factors[axis]),
            Array.ConvertAll(Counts, row => row with { Levels = Kept(row.Levels) }),
            [
                .. StructuralZeros
                    .Distinct()
                    .CountBy(Kept)
                    .Where(cell => cell.Value == summedCells)
                    .Select(cell => cell.Key),
            ]
        );
    }

    /// <summary>
    /// What the counts stand for. Fractions in a list that repeats its cells are the sampling weights of single cases.
    /// With one for each cell they cannot be.
    /// </summary>
    public WeightKind Kind()
    {
        var repeatsCells = Counts.DistinctBy(row => row.Levels).Count() < Counts.Length;
        return repeatsCells ? WeightTotals.Of(Counts.Select(row => row.Count)).Kind : WeightKind.Counts;
    }

    /// <summary>The same, with sampling weights scaled to total the effective size of the sample.</summary>
    public CountList As(WeightKind kind)
    {
        var factor = WeightTotals.Of(Counts.Select(row => row.Count), kind).Factor;
        return this with { Counts = Array.ConvertAll(Counts, row => row with { Count = factor * row.Count }) };
    }
}
