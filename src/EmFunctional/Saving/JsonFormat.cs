using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace EmFunctional;

/// <summary>
/// How the library's own types look in JSON: vectors and lists as arrays, matrices as arrays of rows.
/// </summary>
internal static class JsonFormat
{
    public static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        IncludeFields = true,
        WriteIndented = true,
        NewLine = "\n",
        AllowOutOfOrderMetadataProperties = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { NameFailures } },
        Converters =
        {
            new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false),
            new Via<RealVector, double[]>(vector => vector.ToArray(), values => values),
            new Via<Simplex, double[]>(simplex => simplex.Probabilities.ToArray(), values => Simplex.Of(values)),
            new Via<RealMatrix, ValueList<RealVector>>(ToRows, FromRows),
            new Via<Covariance, RealMatrix>(
                covariance => covariance.Matrix,
                matrix => Covariance.FromMatrix(matrix).OrThrow()
            ),
            new Lists(),
        },
    };

    private static ValueList<RealVector> ToRows(RealMatrix matrix) =>
        [.. Enumerable.Range(0, matrix.RowCount).Select(matrix.Row)];

    private static RealMatrix FromRows(ValueList<RealVector> rows)
    {
        var columns = rows.Count == 0 ? 0 : rows[0].Count;
        if (rows.Any(row => row.Count != columns))
            throw new JsonException("The rows of a matrix differ in length.");
        return RealMatrix.Generate(rows.Count, columns, (i, j) => rows[i][j]);
    }

    /// <summary>Writes the case of a failure as its "kind".</summary>
    private static void NameFailures(JsonTypeInfo type)
    {
        if (type.Type != typeof(EmError))
            return;
        type.PolymorphismOptions = new() { TypeDiscriminatorPropertyName = "kind" };
        foreach (var kind in typeof(EmError).GetNestedTypes())
            type.PolymorphismOptions.DerivedTypes.Add(
                new(kind, JsonNamingPolicy.KebabCaseLower.ConvertName(kind.Name))
            );
    }

    /// <summary>Writes and reads a type as a plainer one.</summary>
    private class Via<T, TPlain>(Func<T, TPlain> write, Func<TPlain, T> read) : JsonConverter<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            read(JsonSerializer.Deserialize<TPlain>(ref reader, options)!);

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, write(value), options);
    }

    private sealed class ListOf<T>() : Via<ValueList<T>, T[]>(list => [.. list], FromItems)
    {
        private static ValueList<T> FromItems(T[] items) =>
            items.Any(item => item is null) ? throw new JsonException("A list holds null.") : new(items);
    }

    private sealed class Lists : JsonConverterFactory
    {
        public override bool CanConvert(Type typeToConvert) => RecordShape.ListItem(typeToConvert) is not null;

        public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
            (JsonConverter)
                Activator.CreateInstance(typeof(ListOf<>).MakeGenericType(typeToConvert.GenericTypeArguments))!;
    }
}
