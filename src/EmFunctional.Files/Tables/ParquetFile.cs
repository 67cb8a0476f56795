using System.Globalization;
using System.Reflection;
using System.Text.Json.Nodes;
using Parquet;
using Parquet.Data;
using Parquet.Schema;

namespace EmFunctional.Files;

/// <summary>Reads a Parquet file with Parquet.Net, each column when it is first needed and with its own type.</summary>
internal sealed class ParquetFile(InputBytes bytes, Reading reading)
{
    private readonly Cells cells = new('.', reading.Options);

    /// <summary>The names of the columns of 16-bit floats, which Parquet.Net reads only as bytes.</summary>
    private readonly HashSet<string> halves = [];

    public Part Read() => With(reader => Task.FromResult(PartOf(reader)));

    /// <summary>A member of a structure is named with its path, as in "size.width".</summary>
    private static string Name(DataField field) => string.Join('.', field.Path.ToList());

    /// <summary>
    /// The cell, with any number as a double. A 32-bit float stands for the decimal that it prints as.
    /// </summary>
    private static object Plain(object cell) =>
        cell switch
        {
            float single => double.Parse(Spelling.OfValue(single), CultureInfo.InvariantCulture),
            ReadOnlyMemory<byte> half => (double)BitConverter.ToHalf(half.Span),
            BigDecimal wide => Cells.Parse($"{wide.UnscaledValue}e{-wide.Scale}") ?? double.NaN,
            _ => cell,
        };

    private Part PartOf(ParquetReader reader)
    {
        var isRead = reader.Schema.GetDataFields().ToLookup(field => TypeOf(field, reader) is not null);
        if (!isRead[true].Any())
            throw Fault.Of($"{reading.Name} has no column of numbers or text.");
        if (isRead[false].Select(Name).ToArray() is [_, ..] unread)
            reading.Note($"Columns left out because their type is not read: {Column.ListNames(unread)}.");

        var count = reader.RowGroups.Sum(group => (double)group.RowCount);
        Fault.IfAbove(isRead[true].Count(), Fault.MostColumns, $"columns in {reading.Name}");
        Fault.IfTooLargeUnpacked(count * sizeof(double), reading.Name);

        var pandas = JsonNode.Parse(reader.CustomMetadata.GetValueOrDefault("pandas", "{}"));
        string?[] index = [.. pandas?["index_columns"]?.AsArray().Select(name => name?.ToString()) ?? []];
        Column ToColumn(DataField field)
        {
            var isUnnamed = field.Name.StartsWith("__index_level_", StringComparison.Ordinal);
            var heading = new Heading(Name(field))
            {
                IsRowLabel = isUnnamed || index.Contains(field.Name),
                IsUnnamed = isUnnamed,
            };
            var type = TypeOf(field, reader);

            // The footer states the size. A run of equal values is stored once, so the cells count too.
            var stated = reader.RowGroups.Sum(group =>
                group.GetMetadata(field)?.MetaData?.TotalUncompressedSize ?? 0.0
            );
            return new(heading, type, () => ContentsOf(field, type), Math.Max(stated, count * sizeof(double)));
        }

        Column[] columns = [.. isRead[true].Select(ToColumn)];
        string[] AsWritten(int row) => Array.ConvertAll(columns, column => column.Texts[row] ?? "");
        return new(columns, (int)count, row => $"line {row + 2}", Enumerable.Range(0, (int)count).Select(AsWritten));
    }

    /// <summary>Null for lists and bytes, and for a time of day, whose count would pass for a measurement.</summary>
    private ColumnType? TypeOf(DataField field, ParquetReader reader)
    {
        // Parquet.Net fails on true and false that are stored as runs.
        bool IsPlain(ParquetRowGroupReader group) =>
            group.RowCount == 0
            || group.GetMetadata(field)?.MetaData?.Encodings.Contains(Parquet.Meta.Encoding.PLAIN) == true;

        return (field, Type.GetTypeCode(field.ClrType)) switch
        {
            ({ MaxRepetitionLevel: > 0 } or TimeDataField, _) => null,
            (_, TypeCode.Boolean) => reader.RowGroups.All(IsPlain) ? ColumnType.Truth : null,
            (_, TypeCode.DateTime) => ColumnType.Date,
            (DecimalDataField, _) or (_, >= TypeCode.SByte and <= TypeCode.Decimal) => ColumnType.Number,
            _ when halves.Contains(field.Name) => ColumnType.Number,
            _ => field.ClrType.IsValueType && field.ClrType != typeof(ReadOnlyMemory<byte>) ? ColumnType.Text : null,
        };
    }

    private Contents ContentsOf(DataField field, ColumnType? type)
    {
        double Number(object cell)
        {
            var number = Convert.ToDouble(Plain(cell), CultureInfo.InvariantCulture);
            return double.IsNaN(number) ? double.NaN : cells.Value(number);
        }

        string? Label(object cell)
        {
            var text = Spelling.OfValue(Plain(cell));
            var isMissing = type == ColumnType.Text ? cells.IsMissingAsText(text) : cells.IsMissing(text);
            return isMissing ? null : Spelling.Composed(text);
        }

        string?[] Texts() => ReadAll(field, Label, absent: null);
        return type == ColumnType.Number
            ? new(ReadAll(field, Number, double.NaN), [], [], Texts)
            : Contents.Of(Texts(), cells);
    }

    private T[] ReadAll<T>(DataField field, Func<object, T> convert, T absent)
    {
        var generic = typeof(ParquetFile).GetMethod(nameof(ReadAs), BindingFlags.NonPublic | BindingFlags.Instance)!;
        var read = generic.MakeGenericMethod(field.ClrType, typeof(T));
        return With(reader => (Task<T[]>)read.Invoke(this, [reader, field, convert, absent])!);
    }

    /// <summary>
    /// The file holds the values that are not null, and for each row a level that says if it has one.
    /// </summary>
    private async Task<T[]> ReadAs<TStored, T>(ParquetReader reader, DataField field, Func<object, T> convert, T absent)
        where TStored : struct
    {
        var all = new T[reader.RowGroups.Sum(group => group.RowCount)];
        var row = 0;
        foreach (var group in reader.RowGroups.Where(group => group.RowCount > 0))
        {
            var values = new TStored[group.RowCount];
            var levels = new int[group.RowCount];
            var levelsToRead = field.MaxDefinitionLevel > 0 ? levels : (Memory<int>?)null;
            await group.ReadRawAsync<TStored>(field, values, levelsToRead, null, reading.Cancellation);

            var next = 0;
            foreach (var level in levels)
                all[row++] = level == field.MaxDefinitionLevel ? convert(values[next++]) : absent;
        }
        return all;
    }

    private T With<T>(Func<ParquetReader, Task<T>> read)
    {
        async Task<T> Open()
        {
            using var stream = new BufferedStream(bytes.Open());
            await using var reader = await ParquetReader.CreateAsync(stream, new() { UseBigDecimal = true });
            foreach (var element in reader.Metadata!.Schema.Where(element => element.LogicalType?.FLOAT16 is not null))
            {
                element.LogicalType = null;
                halves.Add(element.Name);
            }
            return await read(reader);
        }

        return Fault.IfDamaged(reading.Name, "Parquet", () => Task.Run(Open).GetAwaiter().GetResult());
    }
}
