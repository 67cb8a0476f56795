namespace EmFunctional.Models;

/// <summary>A user's family. Its encoded table is the width of a row, the row itself and its statistics; a row with no values has NaN for those.</summary>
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
    internal override bool HasQ => q is not null;

    internal override bool CanDraw => sample is not null;

    internal override Either<EmError, Dataset> Encode(Dataset data)
    {
        var features = Enumerable
            .Range(0, data.RowCount)
            .Select(data.Row)
            .Select(row => row.All(double.IsNaN) ? null : statistics(row))
            .ToArray();
        var width = features.FirstOrDefault(row => row is not null)?.Count ?? 1;
        if (
            Array.FindIndex(features, row => row is not null && (row.Count != width || !row.All(double.IsFinite)))
            is >= 0
                and var bad
        )
            return new EmError.InvalidData(
                $"The statistics of row {bad + 1} are {features[bad]}; the {Name} family needs {width} finite values."
            )
            {
                Row = bad + 1,
            };
        return data.WithColumns([
            Array.ConvertAll(features, _ => (double)data.ColumnCount),
            .. data.Columns,
            .. Dataset.Generate(data.RowCount, width, (i, j) => features[i]?[j] ?? double.NaN).Columns,
        ]);
    }

    internal override Dataset Features(Dataset encoded) =>
        encoded.WithColumns(encoded.Columns[(1 + (int)encoded[0, 0])..]);

    internal override Func<Random?, BlockPass> Open(
        Dataset encoded,
        ValueList<TComponent> components,
        IReadOnlyList<RealVector>? centres = null
    ) =>
        _ => new Pass(
            encoded.WithColumns(encoded.Columns[1..(1 + (int)encoded[0, 0])]),
            Features(encoded),
            components,
            logDensity
        );

    internal override double Work(Dataset encoded) => 400;

    internal override double Magnitude(TComponent component, Moments moments, Dataset encoded) => 10;

    internal override Either<EmError, ValueList<TComponent>> Estimate(
        ValueList<Moments> moments,
        ValueList<string> columns,
        Prior? prior,
        Random? random = null
    ) => Each(moments, own =>
        {
            try
            {
                return
                    estimate(own) is var component
                    && coordinates.FromValues(component, coordinates.Values(component)).IsRight
                    ? component
                    : new EmError.Degenerate(Invariant($"Its estimate {component} is not valid."));
            }
            catch (EmException thrown)
            {
                return thrown.Error;
            }
        });

    internal override double Q(TComponent component, Moments moments) => q!(moments, component);

    internal override IEnumerable<Block> Blocks(ValueList<TComponent> components, ValueList<string> columns) =>
        components.SelectMany((component, k) => coordinates.Blocks(component).Select(block => block.WithIndex(k + 1)));

    internal override ValueList<TComponent> Join(ValueList<TComponent> like, IReadOnlyList<Block> blocks) =>
        [.. blocks.Chunk(blocks.Count / like.Count).Select((own, k) => coordinates.FromBlocks(like[k], own))];

    internal override RealVector Location(TComponent component) => coordinates.Values(component);

    internal override RealVector Draw(TComponent component, RealVector like, Random random) =>
        sample!(like, component, random);

    private sealed class Pass(
        Dataset rows,
        Dataset features,
        ValueList<TComponent> components,
        Func<RealVector, TComponent, double> density
    ) : RowPass(components.Count, features.ColumnCount)
    {
        protected override double LogDensity(int component, int row) =>
            double.IsNaN(features[row, 0]) ? 0 : density(rows.Row(row), components[component]);

        protected override void Add(int component, int row, double weight, MomentSums target) =>
            target.Add(features.Row(row).AsSpan(), double.IsNaN(features[row, 0]) ? 0 : weight);
    }
}
