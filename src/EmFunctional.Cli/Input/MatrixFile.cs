namespace EmFunctional.Cli;

/// <summary>Reads a file of bare numbers that are finite and not negative, such as an image or a sinogram.</summary>
internal static class MatrixFile
{
    /// <summary>A negative value within this share of the largest is rounding error, and is read as zero.</summary>
    private const double RoundingShare = 1e-12;

    public static RealMatrix Read(string path, Arguments arguments)
    {
        var all = new Table(InputFiles.Read(path, arguments, isMatrix: true), arguments);
        var name = all.File.Name;
        if (all.File.Part.Layout?.Header is not [])
            arguments.Terminal.Note($"The first line of {name} was passed over as a header.");

        var pastMargin = all.File.Columns.SkipWhile(column => column.IsEmpty);
        var columns = pastMargin.Where(column => !column.Heading.IsRowLabel).Select(all.Numeric).ToArray();
        if (columns.Length == 0)
            throw new UsageException($"{name} has no numbers.");

        return NonNegativeValues(all.RowsWithAny(columns), columns);
    }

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

            var fault =
                $"is {(double.IsNaN(value) ? "missing" : Invariant($"{value}"))}; it must be finite and not negative.";
            throw table.Refusal(EmError.InvalidData.InRow("The value", row: i + 1, fault, column: $"{j + 1}"));
        }

        return RealMatrix.Generate(table.Count, columns.Length, Entry);
    }
}
