namespace EmFunctional.Models;

/// <summary>The pieces of a mixture model.</summary>
/// <param name="Pass">The family and the threads.</param>
/// <param name="K">The number of components.</param>
/// <param name="Data">The rows; for a stream, its first chunk.</param>
/// <param name="Encoded">Those rows as the family's passes read them.</param>
/// <param name="Stream">The encoded chunks, when the rows are not all in memory.</param>
internal sealed record MixtureDefinition<T>(
    MixturePass<T> Pass,
    int K,
    Dataset Data,
    Dataset Encoded,
    IEnumerable<Dataset>? Stream = null
)
{
    public Family<T> Family => Pass.Family;

    public IEnumerable<Dataset> Tables => Stream ?? [Encoded];

    /// <summary>Starts are compared on about this many rows.</summary>
    private int PilotRows => Math.Max(5000, 25 * K * Data.ColumnCount);

    public static Either<EmError, MixtureDefinition<T>> Of(Dataset data, Family<T> family, int k, int threads)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        return Components
            .Bind(family, data, k, "components")
            .Map(bound => new MixtureDefinition<T>(
                new(bound.Family, threads),
                k,
                data.Informative(),
                data.Weights is null && !data.HasMissing ? bound.Encoded : bound.Encoded.Where(data.IsInformative)
            ));
    }

    public Model<MixtureParameters<T>, MixtureStatistics> Define(
        DirichletPrior? onWeights = null,
        Prior? onComponents = null
    )
    {
        Either<EmError, Simplex> Weights(MixtureStatistics s) =>
            onWeights?.Mode(s.Counts) ?? Simplex.FromCounts(s.Counts);
        Either<EmError, ValueList<T>> Estimate(MixtureStatistics s) =>
            onComponents is null && Components.Empty(s.Counts, "Component") is { } empty
                ? empty
                : Family.Estimate(s.Components, Data.Names, onComponents);

        var model = Model
            .Create(
                estep: (MixtureParameters<T> p) => Pass.Run(Tables, Shaped(p)),
                mstep: (s, _) =>
                    from components in Estimate(s)
                    from weights in Weights(s)
                    select new MixtureParameters<T>(weights, components)
            )
            .WithName("mixture")
            .WithCoordinates(
                Coordinates.Create<MixtureParameters<T>>(
                    p => [Block.Of("weight", p.Weights), .. Family.Blocks(p.Components, Data.Names)],
                    (like, blocks) => new(blocks[0].As<Simplex>(), Family.Join(like.Components, [.. blocks.Skip(1)]))
                )
            )
            .WithSteps(steps =>
                [
                    steps.Update("M1", (s, p) => Weights(s).Map(weights => p with { Weights = weights }), ["weight"]),
                    steps.Update(
                        "M2",
                        (s, p) => Estimate(s).Map(components => p with { Components = components }),
                        Family.BlockNames(Encoded, Data.Names)
                    ),
                    steps.Expect("C", (p, _) => (Pass with { Classify = true }).Run(Tables, p).Statistics),
                ]
            )
            .WithStarts(
                Start,
                K == 1 ? 1
                    : (double)Data.RowCount * Data.ColumnCount <= 2000 && Stream is null ? 30
                    : 10,
                Stream is null && Data.RowCount <= 2 * PilotRows ? null : seed => Over(Data.Subsample(PilotRows, seed))
            )
            .WithLabelOrder(
                p => p.Permute(Family.Order(p.Components)),
                (p, reference) => p.Permute(Family.Match(p.Components, reference.Components))
            )
            .WithWarnings(p =>
                Stream is null && onComponents is null
                    ? Family.Warnings(p.Components, Data.TotalWeight * p.Weights.Probabilities, "Component")
                    : []
            )
            .WithCompletions(p => Tables.SelectMany(table => Completions(table, p)))
            .WithTempering((p, power) => (Pass with { Power = power }).Run(Tables, p).Statistics)
            .WithSampler((p, seed) => (Pass with { Draw = seed }).Run(Tables, p).Statistics)
            .WithConjugate(prior =>
                Family.Split(prior, "weight") is var (simplexes, own)
                    ? Define(simplexes.GetValueOrDefault("weight"), own)
                    : null
            );
        if (Family.HasQ)
            model = model.WithQ((s, p) => p.Weights.LogLikelihood(s.Counts) + Family.Q(p.Components, s.Components));
        if (onComponents is not null)
            model = model.WithPosterior(
                (s, seed) => Posterior(s, onWeights ?? new("weight", 1), onComponents, seed.CreateRandom())
            );
        if (Stream is not null)
            return model;
        if (Family.CanDraw)
            model = model.WithSimulation(
                (p, seed) => Over(Data.Redraw(seed, (i, random) => Family.Draw(p.Pick(random), Data.Row(i), random)))
            );
        return model
            .WithResampling(seed => Data.Resample(seed).Bind(Over))
            .WithBatches((p, batch, batches) => Pass.Run([Encoded.Batch(batch, batches)], p).Statistics);
    }

    private Either<EmError, Model<MixtureParameters<T>, MixtureStatistics>> Over(Dataset rows) =>
        Of(rows, Family, K, Pass.Threads).Map(other => other.Define());

    private MixtureParameters<T> Shaped(MixtureParameters<T> p)
    {
        Formulas.Expect(p.Weights.Count, K, "components");
        return p;
    }

    private Either<EmError, MixtureParameters<T>> Start(int index, Seed seed) =>
        from start in Family.Start(Encoded, Data.Names, K, index, seed)
        from weights in Simplex.FromCounts(start.Counts)
        select new MixtureParameters<T>(weights, start.Components).Permute(
            Family.StartOrder(start.Components, index, seed)
        );

    private Either<EmError, MixtureParameters<T>> Posterior(
        MixtureStatistics s,
        DirichletPrior onWeights,
        Prior onComponents,
        Random random
    ) =>
        from weights in onWeights.Sample(random, s.Counts)
        from components in Family.Estimate(s.Components, Data.Names, onComponents, random)
        select new MixtureParameters<T>(weights, components);

    private IEnumerable<Weighted<ValueList<Weighted<MixtureStatistics>>>> Completions(
        Dataset table,
        MixtureParameters<T> p
    ) =>
        Enumerable
            .Range(0, table.RowCount)
            .Chunk(1024)
            .Select(table.Take)
            .SelectMany(part =>
            {
                var (features, rows) = (
                    Family.Features(part),
                    new List<Weighted<ValueList<Weighted<MixtureStatistics>>>>()
                );
                MixtureStatistics Only(int k, Moments own) =>
                    new(
                        RealVector.Generate(K, c => c == k ? 1 : 0),
                        [.. p.Components.Select((_, c) => c == k ? own : own.Scale(0))]
                    );
                Pass.Each(part, p, (i, _, memberships) =>
                    rows.Add(
                        new(
                            [
                                .. memberships
                                    .ToArray()
                                    .SelectMany(
                                        (share, k) =>
                                            share < 1e-30
                                                ? []
                                                : Family
                                                    .Completions(p.Components[k], features.Row(i))
                                                    .Select(own => Weighted.Of(Only(k, own.Value), share * own.Weight))
                                    ),
                            ],
                            part.Weight(i)
                        )
                    )
                );
                return rows;
            });
}
