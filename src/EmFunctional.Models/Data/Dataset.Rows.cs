namespace EmFunctional.Models;

// Choosing some of a table's rows, and drawing new ones.
public sealed partial class Dataset
{
    private IEnumerable<int> RowIndices => Enumerable.Range(0, RowCount);

    /// <summary>A table of rows that are drawn in turn, each given its index.</summary>
    internal static Dataset Draw(int count, Seed seed, Func<int, Random, RealVector> row)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);

        var random = seed.CreateRandom();
        return FromRows(Enumerable.Range(0, count).Select(i => row(i, random)));
    }

    /// <summary>The rows of tables with the same columns and no weights, one table after another.</summary>
    internal static Dataset Stacked(IReadOnlyList<Dataset> tables) =>
        tables switch
        {
            [] => FromColumns(),
            [var only] => only,
            [var first, ..] => new(
                [.. first.Columns.Select((_, j) => tables.SelectMany(table => table.Columns[j]).ToArray())],
                first.Names
            ),
        };

    /// <summary>The rows at these indices, in this order, with their weights.</summary>
    internal Dataset Take(int[] rows)
    {
        var columns = Array.ConvertAll(Columns, column => Array.ConvertAll(rows, i => column[i]));
        return new(
            columns,
            Names,
            weighting is null ? null : weighting with { Values = Array.ConvertAll(rows, Weight) }
        );
    }

    /// <summary>
    /// Every n-th row from a given one on. A batch past the last row is the first row with no weight.
    /// </summary>
    internal Dataset Batch(int batch, int batches)
    {
        if (batch >= RowCount)
            return Take([0]).Reweighted([0]);

        var count = (RowCount - batch + batches - 1) / batches;
        return Take([.. Enumerable.Range(0, count).Select(i => batch + i * batches)]);
    }

    /// <summary>The rows whose indices pass the test. Nothing is copied if all do.</summary>
    internal Dataset Where(Func<int, bool> keep) => RowIndices.All(keep) ? this : Take([.. RowIndices.Where(keep)]);

    /// <summary>The rows that count: those with a weight and at least one value.</summary>
    internal Dataset Informative() => Weights is null && !HasMissing ? this : Where(IsInformative);

    internal bool IsInformative(int row) => HasValue(row) && Weight(row) > 0;

    internal bool HasValue(int row)
    {
        for (var j = 0; j < ColumnCount; j++)
        {
            if (!double.IsNaN(Columns[j][row]))
                return true;
        }
        return false;
    }

    /// <summary>A bootstrap sample: the same rows, each weighted by the number of times that it was drawn.</summary>
    internal Either<EmError, Dataset> Resample(Seed seed)
    {
        var weights = Weights ?? RealVector.Generate(RowCount, _ => 1);
        return RowWeights.Resample(weights, seed, WeightsAre).Map(drawn => Reweighted(drawn));
    }

    /// <summary>
    /// The indices of at most so many rows. The table is cut into equal stretches and one row is drawn from each, so
    /// that neither sorting nor a period in the data biases the sample.
    /// </summary>
    internal int[] SampleRows(int rows, Seed seed)
    {
        if (RowCount <= rows)
            return [.. RowIndices];

        var random = seed.CreateRandom();
        int StartOf(long stretch) => (int)(stretch * RowCount / rows);
        return [.. Enumerable.Range(0, rows).Select(stretch => random.Next(StartOf(stretch), StartOf(stretch + 1)))];
    }

    /// <summary>The table of the rows that <see cref="SampleRows"/> draws.</summary>
    internal Dataset Subsample(int rows, Seed seed) => RowCount <= rows ? this : Take(SampleRows(rows, seed));

    /// <summary>
    /// The index of each row as often as it was seen. A count of 2.5 gives copies of 1, 1 and 0.5, and a sampling
    /// weight gives one copy of that weight.
    /// </summary>
    internal IEnumerable<Weighted<int>> Copies()
    {
        for (var i = 0; i < RowCount; i++)
        {
            var whole = WeightsAre == WeightKind.Sampling ? Weight(i) : 1;
            for (var remaining = Weight(i); remaining > 0; remaining -= whole)
                yield return new(i, Math.Min(remaining, whole));
        }
    }

    /// <summary>
    /// A table like this one whose rows are drawn anew, a weighted row once for each time that it counts. Missing cells
    /// stay missing.
    /// </summary>
    internal Dataset Redraw(Seed seed, Func<int, Random, RealVector> draw)
    {
        var random = seed.CreateRandom();
        var copies = Copies().ToArray();
        var drawn = copies.Select(copy => draw(copy.Value, random)).ToArray();

        double Cell(int i, int j) => double.IsNaN(this[copies[i].Value, j]) ? double.NaN : drawn[i][j];
        var table = new Dataset(Generate(copies.Length, ColumnCount, Cell).Columns, Names);

        RealVector weights = [.. copies.Select(copy => copy.Weight)];
        return weights.All(weight => weight == 1) ? table : table.Reweighted(weights, WeightsAre);
    }
}
