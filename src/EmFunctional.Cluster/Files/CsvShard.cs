using System.Globalization;
using nietras.SeparatedValues;

namespace EmFunctional.Cluster;

/// <summary>
/// Reads text with a header and decimal points. Nothing but the separator is guessed, because a guess could come out
/// differently in each shard.
/// </summary>
internal static class CsvShard
{
    /// <summary>A message shows this much of a cell.</summary>
    private const int MostShown = 40;

    private static readonly char[] Separators = ['\t', ',', ';', '|'];

    private static readonly string[] MissingWords = ["", "NA", "NaN", "N/A", "#N/A", "<NA>", "NULL", "."];

    public static FileColumns Read(Stream file, ColumnChoice choose, CancellationToken cancellation)
    {
        var separator = SeparatorOf(file);
        using var reader = Sep.New(separator)
            .Reader(options => options with { HasHeader = false, DisableColCountCheck = true, Unescape = true })
            .From(new StreamReader(file));

        var header = ReadHeader(reader);
        var places = choose(header);
        var columns = Array.ConvertAll(places, _ => new List<double>());

        for (var number = 1; reader.MoveNext(); number++)
        {
            cancellation.ThrowIfCancellationRequested();
            var row = reader.Current;
            var isBlank = row.ColCount == 1 && row[0].Span.IsWhiteSpace();
            if (!isBlank && row.ColCount != header.Count)
                throw Faults.InData($"Row {number} has {row.ColCount} cells, but the header has {header.Count}.");

            // A blank line is a row with no values, which no model counts. So later rows keep their numbers.
            for (var j = 0; j < places.Length; j++)
                columns[j].Add(isBlank ? double.NaN : Number(row[places[j]].Span, number, header[places[j]]));
        }
        return new(header, Array.ConvertAll(columns, column => column.ToArray()));
    }

    /// <summary>The commonest of the usual separators in the header, outside quotes.</summary>
    private static char SeparatorOf(Stream file)
    {
        using var text = new StreamReader(file, leaveOpen: true);
        var line = text.ReadLine() ?? "";
        file.Position = 0;

        var unquoted = string.Concat(line.Split('"').Where((_, index) => int.IsEvenInteger(index)));
        return Separators.MaxBy(separator => unquoted.AsSpan().Count(separator));
    }

    private static ValueList<string> ReadHeader(SepReader reader)
    {
        var names = new string[reader.MoveNext() ? reader.Current.ColCount : 0];
        for (var j = 0; j < names.Length; j++)
            names[j] = reader.Current[j].ToString().Trim();

        if (names.All(name => TryNumber(name, out _)))
            throw Faults.InData("The first line does not name the columns. Every shard needs a header.");
        return [.. names];
    }

    private static double Number(ReadOnlySpan<char> cell, int row, string column)
    {
        if (TryNumber(cell, out var value))
            return value;

        var shown = cell[..Math.Min(cell.Length, MostShown)];
        const string Fault = "is not a number. Choose the columns to fit, and write numbers with a decimal point.";
        throw new EmException(EmError.InvalidData.InRow($"\"{shown}\"", row, Fault, column));
    }

    /// <summary>A missing value is NaN.</summary>
    private static bool TryNumber(ReadOnlySpan<char> cell, out double value)
    {
        if (double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            return true;

        value = double.NaN;
        foreach (var word in MissingWords)
        {
            if (cell.Trim().Equals(word, StringComparison.OrdinalIgnoreCase))
                return true;
        }
        return false;
    }
}
