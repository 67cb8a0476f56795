using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace EmFunctional.Cluster;

/// <summary>What a client learns of a shard.</summary>
/// <param name="Summary">The chosen columns, and the rows that count.</param>
/// <param name="Header">The names of all the file's columns.</param>
/// <param name="RowsLeftOut">How many rows have some value, but lack a required one.</param>
/// <param name="Fingerprint">A hash of all that was read, by which a change is noticed.</param>
internal sealed record ShardFacts(ShardSummary Summary, ValueList<string> Header, int RowsLeftOut, string Fingerprint)
{
    /// <summary>What had to be assumed of the file.</summary>
    public ValueList<string> Notes { get; init; } = [];

    /// <summary>Where no columns were named, those that this shard leaves out, and why.</summary>
    public ValueList<LeftOutColumn> LeftOut { get; init; } = [];
}

internal sealed record LeftOutColumn(string Name, string Reason);

/// <summary>A shard in memory.</summary>
internal sealed record LoadedShard(Dataset Data, ShardFacts Facts)
{
    /// <summary>A column is hashed in pieces, because a span of bytes holds only 2 GB.</summary>
    private const int ValuesHashedAtOnce = 1 << 20;

    /// <summary>Reads the one file that the pattern names. A fault is thrown, with the shard's name.</summary>
    public static LoadedShard Read(ShardFolder folder, ShardFiles file, CancellationToken cancellation)
    {
        var path = file.Pattern;
        try
        {
            var reading = new Reading(path, file.Reading, cancellation);
            var part = Formats.Read(new(() => folder.Open(path)), reading);
            return From(new(Parts.WithKeys(part, path, file.Reading), reading), file);
        }
        catch (Exception fault) when (fault is EmException or IOException or UnauthorizedAccessException)
        {
            var cause = (fault as EmException)?.Error ?? new EmError.InvalidData($"It cannot be read. {fault.Message}");
            throw new EmException(cause.Message.Contains(path) ? cause : ShardSummary.Blame(path, cause));
        }
    }

    private static LoadedShard From(TableFile table, ShardFiles file)
    {
        var ofWeights = file.Weights is null ? null : table.Find(file.Weights);
        var reasons =
            file.Columns.Count > 0 ? [] : table.ReasonsToLeaveOut([ofWeights], isWeighted: ofWeights is not null);
        var fitted = table.Find([
            .. file.Columns,
            .. reasons.Where(own => own.Reason is null).Select(own => own.Column.Name),
        ]);
        var required = file.Required.Select(name => fitted.IndexOf(table.Find(name))).ToArray();
        if (required.Contains(-1))
            throw Fault.Of($"The required column {file.Required[required.IndexOf(-1)]} is not among those to fit.");
        if (fitted.Contains(ofWeights))
            throw Fault.Of($"Column {file.Weights} cannot be both fitted and the weights.");

        // Nothing else keeps the table, so its numbers are changed in place.
        double[] NumbersOf(Column column) => ImmutableCollectionsMarshal.AsArray(table.Numeric(column).Numbers)!;
        var names = Array.ConvertAll(fitted, column => column.Name);
        var columns = Array.ConvertAll(fitted, NumbersOf);
        var weights = ofWeights is null ? null : NumbersOf(ofWeights);
        var rowsLeftOut = LeaveOutIncomplete(columns, required, weights);

        var shared = columns.Select(
            IEnumerable<double> (column) => ImmutableCollectionsMarshal.AsImmutableArray(column)
        );
        var plain = Dataset.FromColumns(shared).WithNames(names);
        var data = weights is null ? plain : plain.WithWeights(weights, file.WeightsAre);
        var summary = fitted is []
            ? new(file.Pattern, [], Rows: 0, WeightTotals.Of([]))
            : ShardSummary.Of(file.Pattern, data).OrThrow();
        var fingerprint = Fingerprint(names, weights is null ? columns : [.. columns, weights]);

        var facts = new ShardFacts(summary, [.. table.Columns.Select(column => column.Name)], rowsLeftOut, fingerprint)
        {
            Notes = table.Notes,
            LeftOut =
            [
                .. from own in reasons
                where own.Reason is not null
                select new LeftOutColumn(own.Column.Name, own.Reason),
            ],
        };
        return new(data, facts);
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
