namespace EmFunctional.Models;

/// <summary>A classifying variable of a contingency table.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Levels">Its levels. The first is the baseline of the effects.</param>
public sealed record Factor(string Name, ValueList<string> Levels);

/// <summary>
/// The cells of a contingency table in a flat list, the first factor varying fastest. An axis is a factor's index.
/// </summary>
internal sealed class Grid
{
    /// <summary>Every step holds several copies of the whole table, so its size is limited.</summary>
    private const int MostCells = 2_000_000;

    /// <summary>For each axis, the distance between two cells that differ by one level of it.</summary>
    private readonly int[] strides;

    private Grid(ValueList<Factor> factors)
    {
        Factors = factors;
        strides = new int[factors.Count];
        Count = 1;
        for (var axis = 0; axis < factors.Count; axis++)
        {
            strides[axis] = Count;
            Count *= factors[axis].Levels.Count;
        }
    }

    public ValueList<Factor> Factors { get; }

    /// <summary>The number of cells.</summary>
    public int Count { get; }

    public static Either<EmError, Grid> Of(IEnumerable<Factor> given)
    {
        ValueList<Factor> factors = [.. given];
        if (factors.Count == 0 || factors.DistinctBy(factor => factor.Name).Count() < factors.Count)
            return new EmError.InvalidData("A table needs at least one factor, each with its own name.");

        foreach (var (name, levels) in factors)
        {
            if (levels.Count > 0 && levels.Distinct().Count() == levels.Count)
                continue;

            var message = $"The factor {name} needs at least one level, and no level twice.";
            return new EmError.InvalidData(message) { Columns = [name] };
        }

        var cells = factors.Aggregate(1.0, (product, factor) => product * factor.Levels.Count);
        if (cells > MostCells)
            return new EmError.InvalidData(
                Invariant($"The table has {cells:G15} cells, and the limit is {MostCells}. ")
                    + "Is one of the factors a measurement or an identifier?"
            );

        return new Grid(factors);
    }

    /// <summary>The axes of some factors, each once.</summary>
    public Either<EmError, int[]> Axes(IEnumerable<string> names) =>
        names.Distinct().Select(AxisOf).Collect().Map(axes => axes.ToArray());

    /// <summary>A cell's level on an axis, from 0.</summary>
    public int Level(int cell, int axis) => cell / strides[axis] % Factors[axis].Levels.Count;

    public string LevelName(int cell, int axis) => Factors[axis].Levels[Level(cell, axis)];

    /// <summary>The cell with these levels, and the baseline on every other axis.</summary>
    public int Cell(IEnumerable<(int Axis, int Level)> levels) => levels.Sum(at => at.Level * strides[at.Axis]);

    /// <summary>A cell's levels, joined by commas.</summary>
    public string CellName(int cell) => string.Join(',', Factors.Select((_, axis) => LevelName(cell, axis)));

    public ValueList<string> CellNames() => [.. Enumerable.Range(0, Count).Select(CellName)];

    /// <summary>The smaller table that has only some of the axes.</summary>
    public Grid Over(int[] axes) => new([.. axes.Select(axis => Factors[axis])]);

    /// <summary>For each cell, its place in the margin over some axes.</summary>
    public int[] PlacesIn(int[] axes)
    {
        var margin = Over(axes);
        var places = new int[Count];
        for (var a = 0; a < axes.Length; a++)
        {
            for (var cell = 0; cell < Count; cell++)
                places[cell] += Level(cell, axes[a]) * margin.strides[a];
        }
        return places;
    }

    /// <summary>Turns baseline-coded effects into the logarithms of the cells, in place.</summary>
    public void EffectsToLogCells(double[] values) => AddBaselines(values, 1);

    /// <summary>The inverse of <see cref="EffectsToLogCells"/>.</summary>
    public void LogCellsToEffects(double[] values) => AddBaselines(values, -1);

    /// <summary>Along each axis in turn, adds the value at the baseline, times a sign, to the other levels.</summary>
    private void AddBaselines(double[] values, int sign)
    {
        for (var axis = 0; axis < Factors.Count; axis++)
        {
            // A block runs once through the axis's levels, and its first stride of cells are at the baseline.
            var stride = strides[axis];
            var blockLength = stride * Factors[axis].Levels.Count;
            for (var block = 0; block < Count; block += blockLength)
            {
                for (var i = stride; i < blockLength; i++)
                    values[block + i] += sign * values[block + i % stride];
            }
        }
    }

    private Either<EmError, int> AxisOf(string name)
    {
        var names = Factors.Select(factor => factor.Name).ToList();
        var axis = names.IndexOf(name);
        if (axis >= 0)
            return axis;

        var message = $"There is no factor {name}; the factors are {string.Join(", ", names)}.";
        return new EmError.InvalidData(message) { Columns = [name] };
    }
}
