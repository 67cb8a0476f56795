namespace EmFunctional.Models;

/// <summary>
/// A user's family that has sufficient statistics; see <see cref="Family.Create"/>. Its encoded table is those, with
/// NaN in a row that has no values.
/// </summary>
internal sealed record CustomFamily<T>(
    string Name,
    OwnDensity<T> Density,
    Func<RealVector, RealVector> Statistics,
    Func<Moments, T> Best,
    Func<Moments, T, double>? OwnQ
) : MomentFamily<T>(Name)
{
    /// <summary>A guess at the size of the terms that cancel in the user's log-density.</summary>
    private const double AssumedSizeOfTerms = 10;

    internal override bool HasQ => OwnQ is not null;

    internal override bool CanDraw => Density.Sample is not null;

    internal override double WorkPerRow => OwnDensity<T>.AssumedWork;

    private protected override Spread Spread => Spread.Products;

    private protected override Coordinates<T> OfComponent => Density.Coordinates;

    internal override OpenPass Passes(ValueList<T> components, PartStatistics? centred = null) =>
        _ => new Pass(Data, Encoded, components, Density.Log);

    internal override RealVector Mean(T component, RealVector like) => Density.MeanOf(component, Data);

    internal override RealVector Draw(T component, RealVector like, Random random) =>
        Density.Sample!(like, component, random);

    private protected override Either<EmError, Dataset> Encode(Dataset data)
    {
        RealVector? StatisticsOf(RealVector row) => row.All(double.IsNaN) ? null : Statistics(row);
        var ofRows = Enumerable.Range(0, data.RowCount).Select(data.Row).Select(StatisticsOf).ToArray();
        var count = ofRows.FirstOrDefault(own => own is not null)?.Count ?? 1;

        var bad = Array.FindIndex(ofRows, own => own is not null && (own.Count != count || !own.All(double.IsFinite)));
        if (bad >= 0)
        {
            var message =
                $"The statistics of row {bad + 1} are {ofRows[bad]}; the {Name} family needs {count} finite values.";
            return new EmError.InvalidData(message) { Row = bad + 1 };
        }
        return data.WithColumns(Dataset.Generate(data.RowCount, count, (i, j) => ofRows[i]?[j] ?? double.NaN).Columns);
    }

    protected override Either<EmError, ValueList<T>> Estimate(StepInputs inputs) =>
        EstimateEach(inputs, own => Density.Validated(Best(own)));

    protected override double Q(T component, Moments moments) => OwnQ!(moments, component);

    protected override double SizeOfTerms(T component, Moments moments) => AssumedSizeOfTerms;

    /// <summary>
    /// Calls the user's log-density for each row. A row with no values has density one and no weight.
    /// </summary>
    private sealed class Pass(
        Dataset rows,
        Dataset features,
        ValueList<T> components,
        Func<RealVector, T, double> logDensity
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
