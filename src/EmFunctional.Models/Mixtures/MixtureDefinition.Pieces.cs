namespace EmFunctional.Models;

// The optional pieces of a mixture: coordinates, labels, priors, and what standard errors need.
internal sealed partial record MixtureDefinition<T>
{
    /// <summary>Completions are made for this many rows at a time, so that few are in memory at once.</summary>
    private const int RowsCompletedAtOnce = 1024;

    /// <summary>A membership below this is far below rounding error, so its completions are left out.</summary>
    private const double NegligibleMembership = 1e-30;

    // Coordinates and labels.

    private IReadOnlyList<Block> ToBlocks(MixtureParameters<T> parameters) =>
        [
            Block.Of(WeightBlock, parameters.Weights),
            .. NoiseBlocks(parameters),
            .. Family.Blocks(parameters.Components, Data.Names),
        ];

    /// <summary>With noise, "proportion" is each component's share of all the rows.</summary>
    private IReadOnlyList<Block> ImpliedBlocks(MixtureParameters<T> parameters)
    {
        var ofComponents = Family.ImpliedBlocks(parameters.Components, Data.Names);
        return parameters.Noise is null
            ? [.. ofComponents]
            : [Block.Of("proportion", parameters.Proportions), .. ofComponents];
    }

    private MixtureParameters<T> FromBlocks(MixtureParameters<T> like, IReadOnlyList<Block> blocks)
    {
        var weights = blocks[0].As<Simplex>();
        var noise = WithShare(like.Noise, () => blocks[1].As<double>());
        var components = Family.FromBlocks(like.Components, [.. blocks.Skip(noise is null ? 1 : 2)]);
        return new(weights, components, noise);
    }

    private MixtureParameters<T> InRisingOrder(MixtureParameters<T> parameters) =>
        parameters.Permute(Family.RisingOrder(parameters.Components));

    private MixtureParameters<T> InOrderOf(MixtureParameters<T> parameters, MixtureParameters<T> reference)
    {
        var matched = parameters.Permute(Family.MatchingOrder(parameters.Components, reference.Components));
        return matched with { Components = Family.DescribedLike(matched.Components, reference.Components) };
    }

    // Checks of the result.

    /// <summary>
    /// The number of rows is not known for a stream, and a prior keeps components from becoming thin.
    /// </summary>
    private IEnumerable<Warning> Warnings(MixtureParameters<T> parameters)
    {
        if (Stream is not null || Prior.OnComponents is not null)
            return [];

        var counts = Data.TotalWeight * parameters.Proportions;
        return Family.Warnings(parameters.Components, counts, ComponentNoun.Component);
    }

    // Priors.

    /// <summary>The model whose steps find the posterior mode in closed form, or null if the prior has none.</summary>
    private Model<MixtureParameters<T>, MixtureStatistics>? UnderConjugatePrior(Prior prior)
    {
        var conjugate = ConjugatePrior.Split(prior, Family, WeightBlock);
        return conjugate is null ? null : (this with { Prior = conjugate }).ToModel();
    }

    /// <summary>A draw from the posterior, given the statistics of completed data.</summary>
    private Either<EmError, MixtureParameters<T>> DrawParameters(MixtureStatistics statistics, Seed seed)
    {
        var random = seed.CreateRandom();
        var moments = statistics.Components;
        var counts = ComponentCounts(statistics);

        return from weights in Prior.Draw(WeightBlock, counts, random)
            from components in Family.Estimate(moments, Data.Names, ComponentNoun.Component, Prior.OnComponents, random)
            from noise in DrawNoise(statistics, random)
            select new MixtureParameters<T>(weights, components, WithShare(Box, () => noise));
    }

    // The bootstrap.

    private Either<EmError, Model<MixtureParameters<T>, MixtureStatistics>> Resample(Seed seed) =>
        Data.Resample(seed).Bind(SameModelOn);

    private Either<EmError, Model<MixtureParameters<T>, MixtureStatistics>> Simulate(
        MixtureParameters<T> parameters,
        Seed seed
    )
    {
        RealVector DrawRow(int row, Random random) => parameters.DrawRow(Family, Data.Row(row), random);

        return SameModelOn(Data.Redraw(seed, DrawRow));
    }

    private Either<EmError, Model<MixtureParameters<T>, MixtureStatistics>> SameModelOn(Dataset rows) =>
        Create(rows, Family, ComponentCount, Pass.Threads).Map(definition => (definition with { Box = Box }).ToModel());

    // Louis' formula.

    /// <summary>For each row, its possible complete statistics with their probabilities.</summary>
    private IEnumerable<Weighted<ValueList<Weighted<MixtureStatistics>>>> Completions(
        MixtureParameters<T> parameters
    ) =>
        from table in Tables
        from rows in Enumerable.Range(0, table.RowCount).Chunk(RowsCompletedAtOnce)
        from completedRow in CompleteTable(table.Take(rows), parameters)
        select completedRow;

    private List<Weighted<ValueList<Weighted<MixtureStatistics>>>> CompleteTable(
        Dataset table,
        MixtureParameters<T> parameters
    )
    {
        var features = Family.Features(table);
        var completed = new List<Weighted<ValueList<Weighted<MixtureStatistics>>>>();

        void Add(int row, double logDensity, ReadOnlySpan<double> memberships)
        {
            var completions = CompleteRow(features.Row(row), memberships.ToArray(), parameters);
            completed.Add(new([.. completions], table.Weight(row)));
        }
        Pass.ForEachRow(table, parameters, Add);

        return completed;
    }

    /// <summary>
    /// A row is completed by a component, and then by that component's completions of any missing values.
    /// </summary>
    private IEnumerable<Weighted<MixtureStatistics>> CompleteRow(
        RealVector features,
        double[] memberships,
        MixtureParameters<T> parameters
    )
    {
        if (parameters.Noise is not null)
            yield return Weighted.Of(
                OneRowIn(ComponentCount, Moments.Of(parameters.Noise.Corner), parameters),
                memberships[^1]
            );

        for (var k = 0; k < ComponentCount; k++)
        {
            if (memberships[k] < NegligibleMembership)
                continue;

            foreach (var (moments, probability) in Family.Completions(parameters.Components[k], features))
                yield return Weighted.Of(OneRowIn(k, moments, parameters), memberships[k] * probability);
        }
    }

    /// <summary>
    /// The statistics of one row with these moments, which belongs wholly to one component or the noise.
    /// </summary>
    private static MixtureStatistics OneRowIn(int component, Moments moments, MixtureParameters<T> parameters)
    {
        var counts = RealVector.Generate(parameters.SourceCount, k => k == component ? 1 : 0);
        return new(counts, [.. parameters.Components.Select((_, k) => k == component ? moments : moments.Scale(0))]);
    }
}
