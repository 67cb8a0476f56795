namespace EmFunctional.Models;

/// <summary>
/// A user's family; see <see cref="Family.Create"/>. Its encoded table has three parts: a column that holds the width
/// of the data, the data itself, and each row's statistics. A row with no values has NaN for its statistics.
/// </summary>
internal sealed class CustomFamily<TComponent>(
    string name,
    Func<RealVector, TComponent, double> logDensity,
    Func<RealVector, RealVector> statistics,
    Func<Moments, TComponent> estimate,
    Func<Moments, TComponent, double>? q,
    Func<RealVector, TComponent, Random, RealVector>? sample,
    Coordinates<TComponent> coordinates
) : Family<TComponent>(name)
{
    /// <summary>A guess at the operations in one call of the user's log-density.</summary>
    private const double AssumedWork = 400;

    /// <summary>A guess at the size of the terms that cancel in it.</summary>
    private const double AssumedSizeOfTerms = 10;

    internal override bool HasQ => q is not null;

    internal override bool CanDraw => sample is not null;

    internal override Either<EmError, Dataset> Encode(Dataset data)
    {
        RealVector? StatisticsOf(RealVector row) => row.All(double.IsNaN) ? null : statistics(row);
        var ofRows = Enumerable.Range(0, data.RowCount).Select(data.Row).Select(StatisticsOf).ToArray();
        var count = ofRows.FirstOrDefault(own => own is not null)?.Count ?? 1;

        var bad = Array.FindIndex(ofRows, own => own is not null && (own.Count != count || !own.All(double.IsFinite)));
        if (bad >= 0)
        {
            var message =
                $"The statistics of row {bad + 1} are {ofRows[bad]}; the {Name} family needs {count} finite values.";
            return new EmError.InvalidData(message) { Row = bad + 1 };
        }

        var width = Array.ConvertAll(ofRows, _ => (double)data.ColumnCount);
        var features = Dataset.Generate(data.RowCount, count, (i, j) => ofRows[i]?[j] ?? double.NaN);
        return data.WithColumns([width, .. data.Columns, .. features.Columns]);
    }

    internal override Dataset Features(Dataset encoded) =>
        encoded.WithColumns(encoded.Columns[FirstFeature(encoded)..]);

    internal override OpenPass PreparePasses(
        Dataset encoded,
        ValueList<TComponent> components,
        IReadOnlyList<RealVector>? centres = null
    ) => _ => new Pass(OriginalRows(encoded), Features(encoded), components, logDensity);

    internal override double WorkPerRow(Dataset encoded) => AssumedWork;

    internal override double SizeOfTerms(TComponent component, Moments moments, Dataset encoded) => AssumedSizeOfTerms;

    internal override Either<EmError, ValueList<TComponent>> Estimate(
        ValueList<Moments> moments,
        ValueList<string> columns,
        ComponentNoun noun,
        Prior? prior,
        Random? random = null
    ) => Components.EstimateEach(moments, noun, own => EmResult.Try(() => Validate(estimate(own))));

    internal override double Q(TComponent component, Moments moments) => q!(moments, component);

    internal override IEnumerable<Block> Blocks(ValueList<TComponent> components, ValueList<string> columns) =>
        components.SelectMany((component, k) => coordinates.Blocks(component).Select(block => block.WithIndex(k + 1)));

    internal override ValueList<TComponent> FromBlocks(ValueList<TComponent> like, IReadOnlyList<Block> blocks)
    {
        var blocksPerComponent = blocks.Count / like.Count;
        return [.. blocks.Chunk(blocksPerComponent).Select((own, k) => coordinates.FromBlocks(like[k], own))];
    }

    internal override RealVector Location(TComponent component) => coordinates.Values(component);

    internal override RealVector Mean(TComponent component) => [];

    internal override RealVector Draw(TComponent component, RealVector like, Random random) =>
        sample!(like, component, random);

    /// <summary>The column of the encoded table at which the statistics begin.</summary>
    private static int FirstFeature(Dataset encoded) => 1 + (int)encoded[0, 0];

    private static Dataset OriginalRows(Dataset encoded) =>
        encoded.WithColumns(encoded.Columns[1..FirstFeature(encoded)]);

    /// <summary>The component, if its values keep the constraints of its coordinates.</summary>
    private Either<EmError, TComponent> Validate(TComponent component)
    {
        if (coordinates.FromValues(component, coordinates.Values(component)).IsRight)
            return component;
        return new EmError.Degenerate(Invariant($"Its estimate {component} is not valid."));
    }

    /// <summary>
    /// Calls the user's log-density for each row. A row with no values has density one and no weight.
    /// </summary>
    private sealed class Pass(
        Dataset rows,
        Dataset features,
        ValueList<TComponent> components,
        Func<RealVector, TComponent, double> logDensity
    ) : RowPass(components.Count, features.ColumnCount)
    {
        protected override double LogDensity(int component, int row) =>
            IsMissing(row) ? 0 : logDensity(rows.Row(row), components[component]);

        protected override void Add(int component, int row, double weight, MomentSums target)
        {
            if (!IsMissing(row))
                target.Add(features.Row(row).AsSpan(), weight);
        }

        private bool IsMissing(int row) => double.IsNaN(features[row, 0]);
    }
}
