namespace EmFunctional.Models;

/// <summary>A classifying variable of a contingency table.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Levels">Its levels. The first is the baseline of the effects.</param>
public sealed record Factor(string Name, ValueList<string> Levels);

/// <summary>The cells of a contingency table in a flat list, the first factor varying fastest.</summary>
internal sealed class Grid
{
    public const int MostCells = 2_000_000;

    private readonly int[] strides;

    public Grid(ValueList<Factor> factors)
    {
        (Factors, strides, Count) = (factors, new int[factors.Count], 1);
        for (var f = 0; f < factors.Count; f++)
            (strides[f], Count) = (Count, Count * factors[f].Levels.Count);
    }

    public ValueList<Factor> Factors { get; }

    public int Count { get; }

    public static Either<EmError, Grid> Of(IEnumerable<Factor> given)
    {
        ValueList<Factor> factors = [.. given];
        if (factors.Count == 0 || factors.DistinctBy(factor => factor.Name).Count() < factors.Count)
            return new EmError.InvalidData("A table needs at least one factor, each with its own name.");
        if (
            factors.FirstOrDefault(factor =>
                factor.Levels.Count == 0 || factor.Levels.Distinct().Count() < factor.Levels.Count
            ) is
            { } bad
        )
            return new EmError.InvalidData($"The factor {bad.Name} needs at least one level, and no level twice.")
            {
                Columns = [bad.Name],
            };
        return factors.Aggregate(1.0, (cells, factor) => cells * factor.Levels.Count) is var count && count > MostCells
            ? new EmError.InvalidData(
                Invariant(
                    $"The table has {count:G15} cells, and the limit is {MostCells}. Is one of the factors a measurement or an identifier?"
                )
            )
            : new Grid(factors);
    }

    public Either<EmError, int[]> Axes(IEnumerable<string> names) =>
        names
            .Distinct()
            .Select(name =>
                Factors.Select(factor => factor.Name).ToList().IndexOf(name) is >= 0 and var axis
                    ? (Either<EmError, int>)axis
                    : new EmError.InvalidData(
                        $"There is no factor {name}; the factors are {string.Join(", ", Factors.Select(factor => factor.Name))}."
                    )
                    {
                        Columns = [name],
                    }
            )
            .Collect()
            .Map(axes => axes.ToArray());

    public int Level(int cell, int axis) => cell / strides[axis] % Factors[axis].Levels.Count;

    public int Cell(IEnumerable<(int Axis, int Level)> levels) => levels.Sum(at => at.Level * strides[at.Axis]);

    public Grid Sub(int[] axes) => new([.. axes.Select(axis => Factors[axis])]);

    /// <summary>For each cell, its place in the margin over some axes.</summary>
    public int[] Projection(int[] axes)
    {
        var (map, sub) = (new int[Count], Sub(axes));
        for (var a = 0; a < axes.Length; a++)
        for (var cell = 0; cell < Count; cell++)
            map[cell] += Level(cell, axes[a]) * sub.strides[a];
        return map;
    }

    /// <summary>Turns baseline-coded effects into log cells in place, or with a sign of −1, back.</summary>
    public void Accumulate(double[] values, int sign)
    {
        for (var f = 0; f < Factors.Count; f++)
        {
            var (stride, span) = (strides[f], strides[f] * Factors[f].Levels.Count);
            for (var block = 0; block < Count; block += span)
            for (var i = stride; i < span; i++)
                values[block + i] += sign * values[block + i % stride];
        }
    }

    public string Name(int cell) => string.Join(',', Factors.Select((factor, f) => factor.Levels[Level(cell, f)]));
}

/// <summary>A margin of a table.</summary>
internal sealed class Margin(Grid table, int[] axes)
{
    public int[] Axes => axes;

    public Grid Grid { get; } = table.Sub(axes);

    /// <summary>For each cell of the table, its place in the margin.</summary>
    public int[] Place { get; } = table.Projection(axes);

    public double[] Sum(ReadOnlySpan<double> cells)
    {
        var sums = new double[Grid.Count];
        for (var cell = 0; cell < cells.Length; cell++)
            sums[Place[cell]] += cells[cell];
        return sums;
    }

    public override string ToString() => string.Join(':', Grid.Factors.Select(factor => factor.Name));
}
