using System.Runtime.InteropServices;
using System.Text;

namespace EmFunctional.Models;

/// <summary>What a question asks for. The numbers are in the keys of checkpoints.</summary>
internal enum ShardTopic : byte
{
    /// <summary>The <see cref="ShardSummary"/>.</summary>
    Summary = 1,

    /// <summary>The rows that a <see cref="SampleOrder"/> asks for.</summary>
    Sample,

    /// <summary>How many rows count in a model. It makes the shard ready for that model's passes.</summary>
    RowsInModel,

    /// <summary>The expected statistics and the log-likelihood of some parameters.</summary>
    Estep,

    /// <summary>The missing information at some parameters.</summary>
    MissingInformation,

    /// <summary>What ICL adds to BIC at some parameters.</summary>
    IclPenalty,
}

/// <summary>A question says all that is needed to answer it, so a shard that is read anew needs no recovery.</summary>
internal sealed record ShardQuestion(ShardTopic Topic)
{
    /// <summary>The name of the model's recipe.</summary>
    public string Recipe { get; init; } = "";

    /// <summary>The model's <see cref="ShardSettings"/>.</summary>
    public byte[] Settings { get; init; } = [];

    /// <summary>The parameters, or the order for a sample.</summary>
    public byte[] Argument { get; init; } = [];

    /// <summary>All that it says, which tells it from any other.</summary>
    public byte[] Key => [(byte)Topic, .. Encoding.UTF8.GetBytes(Recipe), .. Settings, .. Argument];

    public static ShardQuestion FromBytes(byte[] bytes)
    {
        var lengths = MemoryMarshal.Cast<byte, int>(bytes);
        const int Topic = 2 * sizeof(int);
        var settings = Topic + 1 + lengths[0];
        var argument = settings + lengths[1];
        return new((ShardTopic)bytes[Topic])
        {
            Recipe = Encoding.UTF8.GetString(bytes.AsSpan((Topic + 1)..settings)),
            Settings = bytes[settings..argument],
            Argument = bytes[argument..],
        };
    }

    /// <summary>The lengths of the recipe's name and of the settings, and then the key.</summary>
    public byte[] ToBytes() =>
        [
            .. BitConverter.GetBytes(Encoding.UTF8.GetByteCount(Recipe)),
            .. BitConverter.GetBytes(Settings.Length),
            .. Key,
        ];
}
