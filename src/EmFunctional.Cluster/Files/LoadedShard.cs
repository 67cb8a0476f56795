using System.Collections.Immutable;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace EmFunctional.Cluster;

/// <summary>A shard in memory. Its categories are coded by its own levels, until it is told those of all.</summary>
internal sealed class LoadedShard
{
    /// <summary>A column is hashed in pieces, because a span of bytes holds only 2 GB.</summary>
    private const int ValuesHashedAtOnce = 1 << 20;

    private readonly double[][] columns;
    private readonly double[]? weights;
    private readonly WeightKind? weightsAre;

    /// <summary>Takes its columns from a file. A fault is thrown.</summary>
    public LoadedShard(TableFile table, ShardFiles file)
    {
        var ofWeights = file.Weights is null ? null : table.Find(file.Weights);
        var ofLabels = file.Labels is null ? null : table.Find(file.Labels);
        var reasons =
            file.Columns.Count > 0
                ? []
                : table.ReasonsToLeaveOut(
                    [ofWeights, ofLabels],
                    file.AllAreCategories,
                    isWeighted: ofWeights is not null
                );
        var fitted = table.Find([
            .. file.Columns,
            .. reasons.Where(own => own.Reason is null).Select(own => own.Column.Name),
            .. file.Labels is null ? [] : (string[])[file.Labels],
        ]);
        var required = file.Required.Select(name => fitted.IndexOf(table.Find(name))).ToArray();
        if (required.Contains(-1))
            throw Faults.Invalid(
                $"The required column {file.Required[required.IndexOf(-1)]} is not among those to fit."
            );
        if (fitted.Contains(ofWeights))
            throw Faults.Invalid($"Column {file.Weights} cannot be both fitted and the weights.");

        bool IsCategories(Column column) =>
            file.AllAreCategories
            || column == ofLabels
            || file.Categories.Select(table.Find).Contains(column)
            || (column.Type != ColumnType.Number && file.CategoriesIfText.Select(table.Find).Contains(column));

        // Nothing else keeps the table, so its numbers are changed in place. A label only marks its row as yet.
        double[] NumbersOf(Column column) => ImmutableCollectionsMarshal.AsArray(table.Numeric(column).Numbers)!;
        double[] Marks(Column column) => [.. column.Texts.Select(label => label is null ? double.NaN : 0)];
        columns = Array.ConvertAll(fitted, column => IsCategories(column) ? Marks(column) : NumbersOf(column));
        weights = ofWeights is null ? null : NumbersOf(ofWeights);
        weightsAre = file.WeightsAre;

        var rowsLeftOut = LeaveOutIncomplete(columns, required, weights);
        double[][] outcomes = [.. columns.Where((_, j) => !required.Contains(j))];
        ValueList<ColumnLevels> levels =
        [
            .. fitted
                .Index()
                .Where(at => IsCategories(at.Item))
                .Select(at => Code(at.Item, columns[at.Index], outcomes)),
        ];

        string[] names = [.. fitted.Select(column => column.Name)];
        var fingerprint = Fingerprint(
            [.. names, .. levels.SelectMany(own => own.Labels)],
            weights is null ? columns : [.. columns, weights]
        );
        Facts = new(
            table.Name,
            table.RowCount,
            [.. names],
            [.. table.Columns.Select(column => column.Name)],
            fingerprint
        )
        {
            RowsLeftOut = rowsLeftOut,
            Notes = table.Notes,
            Levels = levels,
            LeftOut =
            [
                .. from own in reasons
                where own.Reason is not null
                select new LeftOutColumn(own.Column.Name, own.Reason),
            ],
        };
    }

    public ShardFacts Facts { get; }

    /// <summary>The rows as the models take them. A fault is thrown.</summary>
    public Dataset Coded(Coding coding)
    {
        ImmutableArray<double> ValuesOf(string name)
        {
            var place = Facts.Columns.ToList().IndexOf(name);
            if (place < 0)
                throw Faults.Invalid($"The column {name} is not among those that were read: {Facts.Columns}.");
            if (Facts.Levels.FirstOrDefault(levels => levels.Column == name) is not { } own)
                return ImmutableCollectionsMarshal.AsImmutableArray(columns[place]);

            var ofAll = coding.Levels.First(levels => levels.Column == name).Labels.ToList();
            int[] places = [.. own.Labels.Select(label => ofAll.IndexOf(label))];
            return [.. columns[place].Select(code => double.IsNaN(code) ? code : places[(int)code])];
        }

        var derived = coding.Derived.Count > 0 ? coding.Derived : [.. Facts.Columns.Select(DerivedColumn.Of)];
        var values = derived.Select(IEnumerable<double> (column) => column.Values(ValuesOf).OrThrow());
        var plain = Dataset.FromColumns(values).WithNames(derived.Select(column => column.Name));
        return weights is null ? plain : plain.WithWeights(weights, weightsAre);
    }

    /// <summary>
    /// Replaces the marks by the places of the levels. A predictor's level does not count in a row that has no outcome.
    /// </summary>
    private static ColumnLevels Code(Column column, double[] marks, double[][] outcomes)
    {
        bool Counts(int row) =>
            !double.IsNaN(marks[row]) && (outcomes is [] || Array.Exists(outcomes, own => !double.IsNaN(own[row])));

        string?[] labels = [.. column.Texts.Select((label, row) => Counts(row) ? label : null)];
        var areNumbers = column.Type == ColumnType.Number;
        var levels = CategoryLevels.Of(column.Name, labels, areNumbers);
        var placeOf = levels.Index().ToDictionary(at => at.Item, at => at.Index);
        for (var row = 0; row < marks.Length; row++)
            marks[row] = labels[row] is { } label ? placeOf[label] : double.NaN;
        return new(column.Name, levels, areNumbers);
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
