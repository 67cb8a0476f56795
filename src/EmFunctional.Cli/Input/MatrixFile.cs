namespace EmFunctional.Cli;

/// <summary>Reads a file of bare numbers that are finite and not negative, such as an image or a sinogram.</summary>
internal static class MatrixFile
{
    /// <summary>A negative value within this share of the largest is rounding error, and is read as zero.</summary>
    private const double RoundingShare = 1e-12;

    /// <summary>A first row of 0, 1 could well be data, so a smaller table is never doubted.</summary>
    private const int SmallestDoubtedSide = 3;

    public static RealMatrix Read(string path, Arguments arguments)
    {
        var all = new Table(InputFiles.Read(path, arguments, isMatrix: true), arguments);
        var name = all.File.Name;
        var hasHeader = all.File.Part.Layout?.Header is not [];
        if (hasHeader)
            arguments.Terminal.Note($"The first line of {name} was passed over as a header.");

        var pastMargin = all.File.Columns.SkipWhile(column => column.IsEmpty);
        var columns = pastMargin.Where(column => !column.Heading.IsRowLabel).Select(all.Numeric).ToArray();
        if (columns.Length == 0)
            throw new UsageException($"{name} has no numbers.");

        if (!arguments.Has(Options.Header) && !hasHeader && FirstRowCounts(columns, all.Count))
        {
            throw new UsageException(
                $"The first line of {name} counts 0, 1, 2, as pandas' column names do. "
                    + "Pass --header yes or --header no."
            );
        }

        return NonNegativeValues(all.RowsWithAny(columns), columns);
    }

    private static bool FirstRowCounts(Column[] columns, int rows) =>
        rows >= SmallestDoubtedSide
        && columns.Length >= SmallestDoubtedSide
        && Enumerable.Range(0, columns.Length).All(j => columns[j].Numbers[0] == j);

    private static RealMatrix NonNegativeValues(Table table, Column[] columns)
    {
        var values = Array.ConvertAll(columns, table.Values);
        var largest = values.Max(column => column.Where(double.IsFinite).DefaultIfEmpty().Max());
        var rounding = RoundingShare * largest;

        double Entry(int i, int j)
        {
            var value = values[j][i];
            if (value >= -rounding && double.IsFinite(value))
                return Math.Max(value, 0);

            throw table.Refusal(Fault(value, i, j));
        }

        return RealMatrix.Generate(table.Count, columns.Length, Entry);
    }

    private static EmError.InvalidData Fault(double value, int i, int j)
    {
        var shown = double.IsNaN(value) ? "missing" : Invariant($"{value}");
        var fault = $"is {shown}; it must be finite and not negative.";
        return EmError.InvalidData.InRow("The value", row: i + 1, fault, column: $"{j + 1}");
    }
}
