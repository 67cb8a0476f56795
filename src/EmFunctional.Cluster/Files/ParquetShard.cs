using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace EmFunctional.Cluster;

/// <summary>Reads the numeric columns of a Parquet file, where a null is a missing value.</summary>
internal static class ParquetShard
{
    /// <summary>Whether a file begins as Parquet does, whatever its name.</summary>
    public static bool Recognises(Stream file)
    {
        Span<byte> start = stackalloc byte[4];
        file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        file.Position = 0;
        return start.SequenceEqual("PAR1"u8);
    }

    public static async Task<FileColumns> Read(Stream file, ColumnChoice choose, CancellationToken cancellation)
    {
        await using var reader = await ParquetReader.CreateAsync(file, cancellationToken: cancellation);
        var fields = reader.Schema.Fields;
        ValueList<string> header = [.. fields.Select(field => field.Name)];
        var places = choose(header);

        var rows = checked((int)reader.RowGroups.Sum(group => group.RowCount));
        var columns = Array.ConvertAll(places, _ => new double[rows]);
        var first = 0;
        for (var index = 0; index < reader.RowGroupCount; index++)
        {
            using var group = reader.OpenRowGroupReader(index);
            for (var j = 0; j < places.Length; j++)
                await ReadColumn(group, fields[places[j]], columns[j].AsMemory(first, (int)group.RowCount));

            first += (int)group.RowCount;
            cancellation.ThrowIfCancellationRequested();
        }
        return new(header, columns);
    }

    private static Task ReadColumn(ParquetRowGroupReader group, Field column, Memory<double> target)
    {
        if (column is not DataField { IsArray: false } field)
            throw NotNumbers(column);

        return Type.GetTypeCode(field.ClrType) switch
        {
            TypeCode.Double => Numbers<double>(),
            TypeCode.Single => Numbers<float>(),
            TypeCode.Decimal => Numbers<decimal>(),
            TypeCode.SByte => Numbers<sbyte>(),
            TypeCode.Byte => Numbers<byte>(),
            TypeCode.Int16 => Numbers<short>(),
            TypeCode.UInt16 => Numbers<ushort>(),
            TypeCode.Int32 => Numbers<int>(),
            TypeCode.UInt32 => Numbers<uint>(),
            TypeCode.Int64 => Numbers<long>(),
            TypeCode.UInt64 => Numbers<ulong>(),
            TypeCode.Boolean => ReadAs<bool>(group, field, target, isTrue => isTrue ? 1 : 0),
            _ => throw NotNumbers(column),
        };

        Task Numbers<T>()
            where T : struct, INumber<T> => ReadAs<T>(group, field, target, double.CreateChecked);
    }

    private static async Task ReadAs<T>(
        ParquetRowGroupReader group,
        DataField field,
        Memory<double> target,
        Func<T, double> toDouble
    )
        where T : struct
    {
        if (field.IsNullable)
        {
            var cells = new T?[target.Length];
            await group.ReadAsync(field, cells.AsMemory());
            Array.ConvertAll(cells, cell => cell is { } value ? toDouble(value) : double.NaN).CopyTo(target);
            return;
        }

        var values = new T[target.Length];
        await group.ReadAsync(field, values.AsMemory());
        Array.ConvertAll(values, toDouble.Invoke).CopyTo(target);
    }

    private static EmException NotNumbers(Field column) =>
        Faults.InData($"Column {column.Name} does not hold numbers. Choose the columns to fit.");
}
