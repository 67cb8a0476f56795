using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace EmFunctional.Toolkit;

/// <summary>
/// How values cross the network: as the JSON of a saved fit, with vectors as their bytes. The reader always names the
/// type that it expects, so a message cannot make it load another.
/// </summary>
public static class Wire
{
    private static readonly JsonSerializerOptions Options = CreateOptions();

    /// <summary>The bytes of a value.</summary>
    public static byte[] Write<T>(T value) => JsonSerializer.SerializeToUtf8Bytes(value, Options);

    /// <summary>The value that was written, bit for bit.</summary>
    public static T Read<T>(byte[] json) => JsonSerializer.Deserialize<T>(json, Options)!;

    /// <summary>Throws a failure if a type of the user's would arrive as another value than was sent.</summary>
    public static void RequireFaithful<T>(string name, T value)
    {
        static bool IsReady(Type type) => JsonFormat.IsOfLibrary(type) && type.GenericTypeArguments.All(IsReady);

        if (!IsReady(typeof(T)) && RoundTrip.Fault(name, value) is { } fault)
            throw new EmException(new EmError.InvalidData($"The model cannot be sent between machines: {fault}"));
    }

    private static JsonSerializerOptions CreateOptions()
    {
        var options = new JsonSerializerOptions(JsonFormat.Options)
        {
            WriteIndented = false,
            DefaultIgnoreCondition = JsonIgnoreCondition.Never,
            NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        };

        // The first converter that suits a type is the one used.
        options.Converters.Insert(0, new VectorAsBytes());
        options.Converters.Insert(0, new Via<RealMatrix, PackedMatrix>(PackedMatrix.Of, packed => packed.Unpack()));
        options.Converters.Insert(0, new Via<Moments, PackedMoments>(PackedMoments.Of, packed => packed.Unpack()));

        return options;
    }

    /// <summary>A matrix that is stored as its diagonal stays so, since later arithmetic depends on that.</summary>
    private sealed record PackedMatrix(int Rows, int Columns, bool IsDiagonal, RealVector Entries)
    {
        public static PackedMatrix Of(RealMatrix matrix) =>
            new(
                matrix.RowCount,
                matrix.ColumnCount,
                matrix.StoredDiagonal is not null,
                matrix.StoredDiagonal ?? RealVector.Of(matrix.AsSpan())
            );

        public RealMatrix Unpack() =>
            IsDiagonal ? RealMatrix.FromDiagonal(Entries) : RealMatrix.Of(Rows, Columns, Entries.AsSpan());
    }

    private sealed record PackedMoments(double Weight, RealVector Mean, RealMatrix Scatter)
    {
        public static PackedMoments Of(Moments moments) => new(moments.Weight, moments.Mean, moments.Scatter);

        public Moments Unpack() =>
            Scatter.StoredDiagonal is { } squares
                ? Moments.OfColumns(Weight, Mean, squares)
                : new Moments(Weight, Mean, Scatter);
    }

    /// <summary>The bytes are in the processor's own order, which is the same on x64 and Arm.</summary>
    private sealed class VectorAsBytes : JsonConverter<RealVector>
    {
        public override RealVector Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            RealVector.Of(MemoryMarshal.Cast<byte, double>(reader.GetBytesFromBase64()));

        public override void Write(Utf8JsonWriter writer, RealVector value, JsonSerializerOptions options) =>
            writer.WriteBase64StringValue(MemoryMarshal.AsBytes(value.AsSpan()));
    }

    /// <summary>
    /// Writes and reads a type as a plainer one. It calls that one's converter directly, because the serialiser would
    /// scan the value once more at each level of nesting.
    /// </summary>
    private sealed class Via<T, TPlain>(Func<T, TPlain> pack, Func<TPlain, T> unpack) : JsonConverter<T>
    {
        private JsonConverter<TPlain> Plain => field ??= (JsonConverter<TPlain>)Options.GetConverter(typeof(TPlain));

        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            unpack(Plain.Read(ref reader, typeof(TPlain), options)!);

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            Plain.Write(writer, pack(value), options);
    }
}
