namespace EmFunctional.Models;

/// <summary>The counts that were classified by the same factors, which make a margin of the table.</summary>
/// <param name="Margin">The margin over those factors. For fully classified counts it is the whole table.</param>
/// <param name="Counts">The count at each of its places.</param>
internal sealed record ObservedMargin(Margin Margin, double[] Counts)
{
    public double Total() => Counts.Sum();

    /// <summary>The count at the place that holds a cell of the table.</summary>
    public double CountOver(int cell) => Counts[Margin.Place[cell]];

    /// <summary>Those that hold a count, if any does.</summary>
    public static Either<EmError, ObservedMargin[]> NonEmpty(IEnumerable<ObservedMargin> tables)
    {
        var filled = tables.Where(table => table.Total() > 0).ToArray();
        if (filled.Length == 0)
            return new EmError.InvalidData("There are no counts to fit.");
        return filled;
    }
}

/// <summary>Reads lists of levels into tables. A fault is thrown as an <see cref="EmException"/>.</summary>
internal static class Tabulation
{
    /// <summary>
    /// Up to here a double holds every whole number exactly. The failure's message quotes this number.
    /// </summary>
    private const double LargestCount = 1e15;

    /// <summary>0 for each structural zero, and 1 for every other cell.</summary>
    public static double[] PossibleCells(Grid grid, IEnumerable<ValueList<string?>> structuralZeros)
    {
        var possible = new double[grid.Count];
        Array.Fill(possible, 1);

        foreach (var (row, levels) in structuralZeros.Index())
            possible[grid.Cell(Locate(grid, levels, row))] = 0;
        return possible;
    }

    /// <summary>The counts, as a margin for each set of factors by which some were classified.</summary>
    public static ObservedMargin[] Tabulate(Grid grid, IEnumerable<CellCount> counts, double[] possible)
    {
        var tallies = new Dictionary<string, Tally>();
        foreach (var (row, (levels, count)) in counts.Index())
        {
            if (!(count >= 0 && count <= LargestCount))
                throw BadCount(count, row, "but it must be from 0 to 1e15");

            var location = Locate(grid, levels, row);
            var classifiedBy = string.Join(',', location.Select(at => at.Axis));
            if (!tallies.TryGetValue(classifiedBy, out var tally))
            {
                var margin = new Margin(grid, [.. location.Select(at => at.Axis)]);
                tally = new Tally(new ObservedMargin(margin, new double[margin.Grid.Count]), margin.Sum(possible));
                tallies[classifiedBy] = tally;
            }

            var place = tally.Observed.Margin.Place[grid.Cell(location)];
            if (count > 0 && tally.PossibleCells[place] == 0)
                throw BadCount(count, row, "but its cell is a structural zero");
            tally.Observed.Counts[place] += count;
        }

        return ObservedMargin.NonEmpty(tallies.Values.Select(tally => tally.Observed)).OrThrow();
    }

    /// <summary>The index of each level that is given, with its factor's axis.</summary>
    private static List<(int Axis, int Level)> Locate(Grid grid, ValueList<string?> levels, int row)
    {
        if (levels.Count != grid.Factors.Count)
        {
            var message = $"There are {levels.Count} levels in row {row + 1}, but {grid.Factors.Count} factors.";
            throw new EmException(new EmError.InvalidData(message) { Row = row + 1 });
        }

        var location = new List<(int Axis, int Level)>(levels.Count);
        for (var axis = 0; axis < levels.Count; axis++)
        {
            if (levels[axis] is not { } name)
                continue;

            var factor = grid.Factors[axis];
            var level = factor.Levels.ToList().IndexOf(name);
            if (level < 0)
                throw Fault($"The level {name}", row, $"is not one of {factor.Name}.");
            location.Add((axis, level));
        }
        return location;
    }

    private static EmException BadCount(double count, int row, string problem) =>
        Fault("The count", row, Invariant($"is {count}, {problem}."));

    private static EmException Fault(string subject, int row, string fault) =>
        new(EmError.InvalidData.InRow(subject, row + 1, fault));

    /// <summary>A margin that is being filled, and the number of possible cells at each of its places.</summary>
    private sealed record Tally(ObservedMargin Observed, double[] PossibleCells);
}
