namespace EmFunctional;

/// <summary>A rectangular array, whose items are taken row after row.</summary>
internal sealed class GridShape<TItem> : CollectionShape<TItem>
{
    public override bool IsMutable => true;

    public override IEnumerable<string> Labels(object collection) =>
        from row in Enumerable.Range(1, ((Array)collection).GetLength(0))
        from column in Enumerable.Range(1, ((Array)collection).GetLength(1))
        select Invariant($"{row},{column}");

    public override TItem[] Items(object collection)
    {
        var grid = (TItem[,])collection;
        var items = new TItem[grid.Length];
        var next = 0;
        foreach (var item in grid)
            items[next++] = item;
        return items;
    }

    public override object Build(object like, TItem[] items)
    {
        var grid = (TItem[,])((Array)like).Clone();
        var next = 0;
        for (var row = grid.GetLowerBound(0); row <= grid.GetUpperBound(0); row++)
        {
            for (var column = grid.GetLowerBound(1); column <= grid.GetUpperBound(1); column++)
                grid[row, column] = items[next++];
        }
        return grid;
    }

    public override object Zip(object first, object second, Func<TItem, TItem, TItem> join, Func<TItem, TItem> alone)
    {
        if (SizeOf(first) != SizeOf(second))
            throw SizesDiffer($"{SizeOf(first)}", $"{SizeOf(second)}");
        return base.Zip(first, second, join, alone);
    }

    private static (int Rows, int Columns) SizeOf(object grid) =>
        (((Array)grid).GetLength(0), ((Array)grid).GetLength(1));
}
