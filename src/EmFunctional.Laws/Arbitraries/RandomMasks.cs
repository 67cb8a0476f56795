using FsCheck;
using FsCheck.Fluent;

namespace EmFunctional;

/// <summary>Draws masks in which true marks a missing cell, and shrinks them towards complete data.</summary>
internal sealed class RandomMasks(int rows, int columns, double rate)
{
    private enum Kind
    {
        Scattered,
        Dropout,
        FewPatterns,
    }

    public Arbitrary<bool[][]> Arbitrary => Arb.From(Generators.From(Draw), Shrink);

    private bool[][] Draw(Random random)
    {
        var kinds = Enum.GetValues<Kind>();
        var kind = kinds[random.Next(kinds.Length)];
        bool[][] patterns = [CompleteRow(), ScatteredRow(random), ScatteredRow(random)];

        bool[] NextRow() =>
            kind switch
            {
                Kind.Scattered => ScatteredRow(random),
                Kind.Dropout => DropoutRow(random),
                _ => [.. patterns[random.Next(patterns.Length)]],
            };

        return [.. Enumerable.Range(0, rows).Select(i => i == 0 ? CompleteRow() : NextRow())];
    }

    private bool[] CompleteRow() => new bool[columns];

    /// <summary>Each cell is missing independently, except for one that is always kept.</summary>
    private bool[] ScatteredRow(Random random)
    {
        var kept = random.Next(columns);
        return [.. Enumerable.Range(0, columns).Select(j => random.NextDouble() < rate && j != kept)];
    }

    /// <summary>A row that drops out loses about half its cells, so rows drop out at twice the rate.</summary>
    private bool[] DropoutRow(Random random)
    {
        var dropsOut = random.NextDouble() < 2 * rate;
        var lastSeen = dropsOut ? random.Next(columns) : columns;
        return [.. Enumerable.Range(0, columns).Select(j => j > lastSeen)];
    }

    /// <summary>The mask with each incomplete row restored in turn, and then with each missing cell.</summary>
    private static IEnumerable<bool[][]> Shrink(bool[][] mask)
    {
        var withRowRestored =
            from row in Enumerable.Range(0, mask.Length)
            where mask[row].Contains(true)
            select Restore(mask, (i, _) => i == row);
        var withCellRestored =
            from row in Enumerable.Range(0, mask.Length)
            from column in Enumerable.Range(0, mask[row].Length)
            where mask[row][column]
            select Restore(mask, (i, j) => i == row && j == column);
        return withRowRestored.Concat(withCellRestored);
    }

    private static bool[][] Restore(bool[][] mask, Func<int, int, bool> isRestored)
    {
        bool[] RestoreRow(bool[] row, int i) => [.. row.Select((missing, j) => missing && !isRestored(i, j))];

        return [.. mask.Select(RestoreRow)];
    }
}
