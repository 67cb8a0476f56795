using System.Reflection;
using Parquet;
using Parquet.Schema;

namespace EmFunctional.Cli;

/// <summary>Reads a Parquet file, with Parquet.Net, one group of rows at a time.</summary>
internal static class ParquetFile
{
    /// <summary>Written for a row of nulls, which would otherwise be a blank line.</summary>
    private const string Missing = "NA";

    private static readonly MethodInfo ReadColumnOfType = typeof(ParquetFile).GetMethod(
        nameof(ReadColumn),
        BindingFlags.NonPublic | BindingFlags.Static
    )!;

    public static void Copy(InputBytes bytes, CsvCopy copy, Terminal terminal) =>
        CopyAsync(bytes, copy, terminal).GetAwaiter().GetResult();

    private static async Task CopyAsync(InputBytes bytes, CsvCopy copy, Terminal terminal)
    {
        using var stream = new BufferedStream(bytes.Open());
        await using var reader = await ParquetReader.CreateAsync(stream, cancellationToken: terminal.Cancellation);

        var fields = FieldsOfCells(reader, bytes.Name, terminal);
        RequireWithinLimits(reader, fields.Length, bytes.Name);

        copy.AddRow(fields.Select(Name));
        for (var index = 0; index < reader.RowGroupCount; index++)
        {
            using var group = reader.OpenRowGroupReader(index);
            if (group.RowCount == 0)
                continue;

            var columns = new List<Func<int, object?>>();
            foreach (var field in fields)
            {
                var read = ReadColumnOfType.MakeGenericMethod(field.ClrType);
                columns.Add(await (Task<Func<int, object?>>)read.Invoke(null, [group, field, terminal.Cancellation])!);
            }

            for (var row = 0; row < group.RowCount; row++)
            {
                var cells = columns.ConvertAll(column => column(row));
                if (cells.All(cell => cell is null or ReadOnlyMemory<char> { IsEmpty: true }))
                    cells[0] = Missing;

                copy.AddRow(cells);
            }
        }
    }

    /// <summary>A member of a structure is named with its path, as in "size.width".</summary>
    private static string Name(DataField field) => string.Join('.', field.Path.ToList());

    /// <summary>The columns that have one number, text or date in each row. The others are noted.</summary>
    private static DataField[] FieldsOfCells(ParquetReader reader, string name, Terminal terminal)
    {
        var fields = reader.Schema.GetDataFields().ToLookup(field => HasCells(field) && CanDecode(field, reader));
        if (!fields[true].Any())
            throw new UsageException($"{name} has no column of numbers or text.");

        var leftOut = string.Join(", ", fields[false].Select(Name));
        if (leftOut != "")
            terminal.Note($"Columns left out because their type is not read: {leftOut}.");

        return [.. fields[true]];
    }

    /// <summary>A time of day is stored as a count, which would pass for a measurement.</summary>
    private static bool HasCells(DataField field) =>
        field is { MaxRepetitionLevel: 0, ClrType.IsValueType: true } and not TimeDataField
        && field.ClrType != typeof(ReadOnlyMemory<byte>);

    /// <summary>Parquet.Net fails on true and false that are stored as runs.</summary>
    private static bool CanDecode(DataField field, ParquetReader reader)
    {
        bool IsPlain(int index)
        {
            using var group = reader.OpenRowGroupReader(index);
            var encodings = group.GetMetadata(field)?.MetaData?.Encodings ?? [];
            return group.RowCount == 0 || encodings.Contains(Parquet.Meta.Encoding.PLAIN);
        }

        return field.ClrType != typeof(bool) || Enumerable.Range(0, reader.RowGroupCount).All(IsPlain);
    }

    /// <summary>The footer states the size. A run of equal values is stored once, so cells count too.</summary>
    private static void RequireWithinLimits(ParquetReader reader, int columns, string name)
    {
        var groups = reader.Metadata?.RowGroups ?? [];
        var cells = columns * groups.Sum(group => (double)group.NumRows);
        var chunks = groups.SelectMany(group => group.Columns);
        var statedBytes = chunks.Sum(chunk => (double)(chunk.MetaData?.TotalUncompressedSize ?? 0));

        Limits.Require(columns, Limits.FileColumns, $"columns in {name}");
        Limits.RequireUnpacked(Math.Max(statedBytes, cells * sizeof(double)), name);
    }

    /// <summary>Gives the cell of a row. The file holds the values that are not null, and a level a row.</summary>
    private static async Task<Func<int, object?>> ReadColumn<T>(
        ParquetRowGroupReader group,
        DataField field,
        CancellationToken cancellation
    )
        where T : struct
    {
        var values = new T[group.RowCount];
        if (field.MaxDefinitionLevel == 0)
        {
            await group.ReadRawAsync<T>(field, values, definitionLevels: null, repetitionLevels: null, cancellation);
            return row => values[row];
        }

        var levels = new int[group.RowCount];
        await group.ReadRawAsync<T>(field, values, levels, repetitionLevels: null, cancellation);

        var next = 0;
        var places = Array.ConvertAll(levels, level => level == field.MaxDefinitionLevel ? next++ : -1);
        return row => places[row] < 0 ? null : values[places[row]];
    }
}
