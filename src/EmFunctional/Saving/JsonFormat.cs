using System.Reflection;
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
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { NameFailures, KeepUsersMembers } },
        Converters =
        {
            new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false),
            new Via<RealVector, double[]>(vector => vector.ToArray(), values => values),
            new Via<Simplex, double[]>(simplex => simplex.Probabilities.ToArray(), values => Simplex.Of(values)),
            new Via<RealMatrix, ValueList<RealVector>>(ToRows, FromRows),
            new Via<Covariance, RealMatrix>(
                covariance => covariance.Matrix,
                matrix => Covariance.FromSemidefinite(matrix).OrThrow()
            ),
            new Via<double[,], RealMatrix>(array => array, matrix => matrix.ToArray()),
            new Lists(),
        },
    };

    /// <summary>What the JSON library throws, and what a parameter record throws when it refuses its values.</summary>
    public static bool IsRefusal(Exception fault) =>
        fault
            is JsonException
                or ArgumentException
                or EmException
                or InvalidOperationException
                or NotSupportedException
                or FormatException;

    /// <summary>Whether the type is the engine's or a ready model's, and not a user's.</summary>
    public static bool IsOfLibrary(Type type) =>
        type.Assembly.GetName().Name is "EmFunctional" or "EmFunctional.Models";

    /// <summary>A user's type keeps its nulls, NaNs and infinities, and numbers that have no public setter.</summary>
    private static void KeepUsersMembers(JsonTypeInfo type)
    {
        if (type.Kind != JsonTypeInfoKind.Object || IsOfLibrary(type.Type))
            return;

        type.NumberHandling ??= JsonNumberHandling.AllowNamedFloatingPointLiterals;
        foreach (var member in type.Properties.Where(member => member.Get is not null))
        {
            member.ShouldSerialize ??= (_, _) => true;
            if (member.Set is null && IsPlain(member.PropertyType) && Storage(member) is { } field)
                member.Set = field.SetValue;
        }
    }

    private static bool IsPlain(Type type) =>
        type.IsArray ? IsPlain(type.GetElementType()!) : type.IsPrimitive || type == typeof(string) || IsNumbers(type);

    private static bool IsNumbers(Type type) =>
        type == typeof(RealVector)
        || type == typeof(RealMatrix)
        || type == typeof(Simplex)
        || type == typeof(Covariance);

    /// <summary>
    /// The field that the compiler made for an automatic property, or the member itself if it is a field.
    /// </summary>
    private static FieldInfo? Storage(JsonPropertyInfo member)
    {
        if (member.AttributeProvider is not PropertyInfo property)
            return member.AttributeProvider as FieldInfo;

        const BindingFlags Hidden = BindingFlags.Instance | BindingFlags.NonPublic;
        return property.DeclaringType!.GetField($"<{property.Name}>k__BackingField", Hidden);
    }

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
