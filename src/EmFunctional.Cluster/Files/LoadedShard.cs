using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace EmFunctional.Cluster;

/// <summary>What a client learns of a shard.</summary>
/// <param name="Summary">The chosen columns, and the rows that count.</param>
/// <param name="Header">The names of all the file's columns.</param>
/// <param name="RowsLeftOut">How many rows have some value, but lack a required one.</param>
/// <param name="Fingerprint">A hash of all that was read, by which a change is noticed.</param>
internal sealed record ShardFacts(ShardSummary Summary, ValueList<string> Header, int RowsLeftOut, string Fingerprint);

/// <summary>A shard in memory.</summary>
internal sealed record LoadedShard(Dataset Data, ShardFacts Facts)
{
    /// <summary>A column is hashed in pieces, because a span of bytes holds only 2 GB.</summary>
    private const int ValuesHashedAtOnce = 1 << 20;

    /// <summary>Reads the one file that the pattern names. A fault is thrown, with the shard's name.</summary>
    public static async Task<LoadedShard> Read(ShardFolder folder, ShardFiles file, CancellationToken cancellation)
    {
        FileColumns read;
        try
        {
            await using var stream = folder.Open(file.Pattern);
            int[] Choose(ValueList<string> header) => PlacesIn(header, file);
            read = ParquetShard.Recognises(stream)
                ? await ParquetShard.Read(stream, Choose, cancellation)
                : CsvShard.Read(stream, Choose, cancellation);
        }
        catch (Exception fault) when (fault is not (OperationCanceledException or OutOfMemoryException))
        {
            // The readers throw exceptions of many kinds for a damaged file.
            var cause = (fault as EmException)?.Error ?? new EmError.InvalidData($"It cannot be read. {fault.Message}");
            throw new EmException(ShardSummary.Blame(file.Pattern, cause));
        }

        return From(read, file);
    }

    private static LoadedShard From(FileColumns read, ShardFiles file)
    {
        var names = FittedColumns(read.Header, file);
        var columns = read.Values[..names.Length];
        var weights = file.Weights is null ? null : read.Values[^1];
        var leftOut = LeaveOutIncomplete(columns, [.. file.Required.Select(name => names.IndexOf(name))], weights);

        var shared = columns.Select(column =>
            (IEnumerable<double>)ImmutableCollectionsMarshal.AsImmutableArray(column)
        );
        var table = Dataset.FromColumns(shared).WithNames(names);
        var data = weights is null ? table : table.WithWeights(weights, file.WeightsAre);

        var summary = ShardSummary.Of(file.Pattern, data).OrThrow();
        return new(data, new(summary, read.Header, leftOut, Fingerprint(names, read.Values)));
    }

    private static string[] FittedColumns(ValueList<string> header, ShardFiles file) =>
        [.. file.Columns.Count > 0 ? file.Columns : header.Where(name => name != file.Weights)];

    /// <summary>The fitted columns, and last any of weights.</summary>
    private static int[] PlacesIn(ValueList<string> header, ShardFiles file)
    {
        string[] all = [.. header];
        int PlaceOf(string name) =>
            all.Count(other => other == name) switch
            {
                0 => throw Faults.InData($"There is no column {name}; the file has {header}."),
                1 => Array.IndexOf(all, name),
                _ => throw Faults.InData($"Several columns are called {name}."),
            };

        var fitted = FittedColumns(header, file);
        if (file.Required.Except(fitted).FirstOrDefault() is { } stray)
            throw Faults.InData($"The required column {stray} is not among those to fit.");
        if (fitted.Contains(file.Weights))
            throw Faults.InData($"Column {file.Weights} cannot be both fitted and the weights.");

        return Array.ConvertAll(file.Weights is null ? fitted : [.. fitted, file.Weights], PlaceOf);
    }

    /// <summary>
    /// Empties each row that lacks a required value, and returns how many had others. A row with no values counts in no
    /// model and needs no weight, and the rows after it keep their numbers.
    /// </summary>
    private static int LeaveOutIncomplete(double[][] columns, int[] required, double[]? weights)
    {
        var leftOut = 0;
        var row = 0;
        Predicate<double[]> isMissing = column => double.IsNaN(column[row]);
        var requiredColumns = Array.ConvertAll(required, j => columns[j]);

        for (; row < columns.FirstOrDefault()?.Length; row++)
        {
            var isEmpty = Array.TrueForAll(columns, isMissing);
            if (!isEmpty && !Array.Exists(requiredColumns, isMissing))
                continue;

            leftOut += isEmpty ? 0 : 1;
            foreach (var column in columns)
                column[row] = double.NaN;
            weights?[row] = 0;
        }
        return leftOut;
    }

    private static string Fingerprint(string[] names, double[][] columns)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes(string.Join('\n', names)));
        foreach (var column in columns)
        {
            for (var first = 0; first < column.Length; first += ValuesHashedAtOnce)
            {
                var piece = column.AsSpan(first, Math.Min(ValuesHashedAtOnce, column.Length - first));
                hash.AppendData(MemoryMarshal.AsBytes(piece));
            }
        }
        return Convert.ToHexString(hash.GetHashAndReset());
    }
}
