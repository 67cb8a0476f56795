namespace EmFunctional.Models;

/// <summary>The pieces of a hidden Markov model.</summary>
/// <param name="Family">The states' family.</param>
/// <param name="K">The number of states.</param>
/// <param name="Data">The sequences, one after another.</param>
/// <param name="Encoded">Those rows as the family's passes read them.</param>
/// <param name="Edges">Where each sequence starts, and then where the last ends.</param>
/// <param name="Threads">The most threads to use, each on whole sequences.</param>
internal sealed record MarkovDefinition<T>(
    Family<T> Family,
    int K,
    Dataset Data,
    Dataset Encoded,
    int[] Edges,
    int Threads
)
{
    private const int PilotWindows = 20,
        PilotLength = 500;

    private IEnumerable<int> All => Enumerable.Range(0, Edges.Length - 1);

    public static Either<EmError, MarkovDefinition<T>> Of(
        IReadOnlyList<Dataset> sequences,
        Family<T> family,
        int k,
        int threads
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        if (sequences.Any(sequence => sequence.Weights is not null))
            return new EmError.InvalidData("The steps of a sequence cannot have weights.");
        if (sequences.Select(sequence => sequence.ColumnCount).Distinct().Count() > 1)
            return new EmError.InvalidData("The sequences differ in their number of columns.");
        var given = sequences.Where(sequence => sequence.RowCount > 0).ToArray();
        // In an order of their own, so that neither the starts nor the rounding depend on the order in which they came.
        var sorted = given
            .Order(
                Comparer<Dataset>.Create(
                    (a, b) =>
                        a
                            .Columns.Select((column, j) => column.AsSpan().SequenceCompareTo(b.Columns[j].AsSpan()))
                            .FirstOrDefault(order => order != 0)
                )
            )
            .ToArray();
        var edges = new int[sorted.Length + 1];
        for (var s = 0; s < sorted.Length; s++)
            edges[s + 1] = edges[s] + sorted[s].RowCount;
        var data = sequences.Count == 1 ? sequences[0] : Joined(sorted);
        // A fault is looked for again in the given order, so that its row is the user's.
        return Components
            .Bind(family, data, k, "states")
            .MapLeft(error =>
                Components
                    .Bind(family, sequences.Count == 1 ? data : Joined(given), k, "states")
                    .Match(_ => error, own => own)
            )
            .Map(bound => new MarkovDefinition<T>(bound.Family, k, data, bound.Encoded, edges, threads));
    }

    public Model<MarkovParameters<T>, MarkovStatistics> Define(
        Dictionary<string, DirichletPrior>? simplexes = null,
        Prior? onStates = null
    )
    {
        var (onInitial, onRows) = (simplexes?.GetValueOrDefault("initial"), simplexes?.GetValueOrDefault("transition"));

        // A state that is never left keeps its row.
        Either<EmError, MarkovParameters<T>> Chain(MarkovStatistics s, MarkovParameters<T> p) =>
            from initial in onInitial?.Mode(s.Initial) ?? Simplex.FromCounts(s.Initial)
            from rows in p
                .Transitions.Select(
                    (old, i) =>
                        (onRows?.Mode(s.Transitions.Row(i)) ?? Simplex.FromCounts(s.Transitions.Row(i))) is var row
                        && row.IsLeft
                        && s.Transitions.Row(i).Sum() == 0
                            ? old
                            : row
                )
                .Collect()
            select p with
            {
                Initial = initial,
                Transitions = rows,
            };

        Either<EmError, MarkovParameters<T>> Emissions(MarkovStatistics s, MarkovParameters<T> p) =>
            onStates is null && Components.Empty([.. s.States.Select(own => own.Weight)], "State") is { } empty
                ? empty
                : Family
                    .Estimate(s.States, Data.Names, onStates)
                    .MapLeft(error =>
                        error with
                        {
                            Message = error.Message.Replace("Component", "State").Replace("components", "states"),
                        }
                    )
                    .Map(states => p with { States = states });

        Either<EmError, MarkovParameters<T>> Posterior(MarkovStatistics s, Random random) =>
            from initial in (onInitial ?? new("initial", 1)).Sample(random, s.Initial)
            from rows in Enumerable
                .Range(0, K)
                .Select(i => (onRows ?? new("transition", 1)).Sample(random, s.Transitions.Row(i)))
                .Collect()
            from states in Family.Estimate(s.States, Data.Names, onStates, random)
            select new MarkovParameters<T>(initial, rows, states);

        var model = Model
            .Create(
                estep: (MarkovParameters<T> p) => Estep([.. All], p),
                mstep: (s, p) => Emissions(s, p).Bind(next => Chain(s, next))
            )
            .WithName("hmm")
            .WithCoordinates(
                Coordinates.Create<MarkovParameters<T>>(
                    p =>
                        [
                            Block.Of("initial", p.Initial),
                            .. p.Transitions.Select((row, i) => Block.Of("transition", row).WithIndex(i + 1)),
                            .. Family.Blocks(p.States, Data.Names),
                        ],
                    (like, blocks) =>
                        new(
                            blocks[0].As<Simplex>(),
                            [.. like.States.Select((_, i) => blocks[i + 1].As<Simplex>())],
                            Family.Join(like.States, [.. blocks.Skip(like.States.Count + 1)])
                        )
                )
            )
            .WithSteps(steps =>
                [
                    steps.Update("M1", Chain, ["initial", "transition"]),
                    steps.Update("M2", Emissions, Family.BlockNames(Encoded, Data.Names)),
                ]
            )
            .WithStarts(
                Start,
                K == 1 ? 1 : 20,
                Data.RowCount <= 2 * PilotWindows * PilotLength ? null : _ => Over(Windows())
            )
            .WithLabelOrder(
                p => p.Permute(Family.Order(p.States)),
                (p, reference) => p.Permute(Family.Match(p.States, reference.States))
            )
            .WithWarnings(p => Warnings(p, onStates is null))
            .WithSampler((p, seed) => Estep([.. All], p, seed).Statistics)
            .WithConjugate(prior =>
                Family.Split(prior, "initial", "transition") is var (dirichlets, own) ? Define(dirichlets, own) : null
            );
        if (Family.HasQ)
            model = model.WithQ(
                (s, p) =>
                    p.Initial.LogLikelihood(s.Initial)
                    + p.Transitions.Select((row, i) => row.LogLikelihood(s.Transitions.Row(i))).Sum()
                    + Family.Q(p.States, s.States)
            );
        if (onStates is not null)
            model = model.WithPosterior((s, seed) => Posterior(s, seed.CreateRandom()));
        if (Family.CanDraw)
            model = model.WithSimulation(
                (p, seed) => Over([.. All.Select(s => Simulate(Sequence(s), p.Walk(), seed.Split(s)))])
            );
        // Only whole sequences are independent.
        return Edges.Length <= 2
            ? model
            : model
                .WithRows(p => All.Select(s => Weighted.Of(Estep([s], p).Statistics)))
                .WithBatches((p, batch, batches) => Estep([.. All.Where(s => s % batches == batch)], p).Statistics)
                .WithResampling(seed =>
                    RowWeights
                        .Resample([.. All.Select(_ => 1.0)], seed)
                        .Bind(counts => Over([.. All.SelectMany(s => Enumerable.Repeat(Sequence(s), (int)counts[s]))]))
                );
    }

    private static int Window(int index) => index % 4 < 2 ? 1 : 5 << (index / 4 % 3);

    private static Dataset Joined(Dataset[] sequences) =>
        sequences.Length == 0
            ? Dataset.FromColumns()
            : new(
                [
                    .. sequences[0]
                        .Columns.Select((_, j) => sequences.SelectMany(sequence => sequence.Columns[j]).ToArray()),
                ],
                sequences[0].Names
            );

    private Dataset Simulate(Dataset like, Func<Random, T> walk, Seed seed) =>
        like.Redraw(seed, (t, random) => Family.Draw(walk(random), like.Row(t), random));

    private Dataset Sequence(int s) => Data.Take([.. Enumerable.Range(Edges[s], Edges[s + 1] - Edges[s])]);

    private Either<EmError, Model<MarkovParameters<T>, MarkovStatistics>> Over(Dataset[] sequences) =>
        Of(sequences, Family, K, Threads).Map(other => other.Define());

    /// <summary>Stretches from all over the data, cut where a sequence ends.</summary>
    private Dataset[] Windows() =>
        [
            .. Enumerable
                .Range(0, PilotWindows)
                .SelectMany(w =>
                    Enumerable
                        .Range((int)((long)w * Data.RowCount / PilotWindows), PilotLength)
                        .GroupBy(t => Array.BinarySearch(Edges, t) is var at && at < 0 ? ~at - 1 : at)
                )
                .Select(rows => Data.Take([.. rows])),
        ];

    private Expectation<MarkovStatistics> Estep(int[] sequences, MarkovParameters<T> p, Seed? draw = null)
    {
        Formulas.Expect(p.States.Count, K, "states");
        Expectation<MarkovStatistics> About(IReadOnlyList<RealVector>? centres)
        {
            var open = Family.Open(Encoded, p.States, centres);
            return Chunks.Fold(
                sequences.Length,
                (double)Data.RowCount / (Edges.Length - 1) * K * (Family.Work(Encoded) + 10 * K),
                (from, to) =>
                {
                    var random = draw?.Split(from).CreateRandom();
                    using var pass = new MarkovPass<T>(open(random), p);
                    foreach (var s in sequences[from..to])
                    {
                        if (random is null)
                            pass.Smooth(Edges[s], Edges[s + 1]);
                        else
                            pass.Sample(Edges[s], Edges[s + 1], random);
                    }
                    return pass.Finish();
                },
                Expectation.Merge,
                Threads
            );
        }

        var result = About(null);
        if (Family.LostDigits(p.States, result.Statistics.States))
            result = About([.. result.Statistics.States.Select(own => own.Mean)]);
        return result with
        {
            Rounding = Family.Rounding(p.States, result.Statistics.States, Encoded) + Formulas.Epsilon * Data.RowCount,
        };
    }

    /// <summary>Emissions as for a mixture, every other pair of starts from a moving average, which shows states that persist. Later starts draw how sticky they are, and lean towards each first state in turn.</summary>
    private Either<EmError, MarkovParameters<T>> Start(int index, Seed seed) =>
        Family
            .Start(Encoded, Data.Names, K, index, seed, Window(index))
            .Map(start =>
            {
                var random = seed.Split(2).CreateRandom();
                Simplex Leaning(int favourite, double share) =>
                    Simplex
                        .FromCounts(RealVector.Generate(K, j => (j == favourite ? share : 0) + (1 - share) / K))
                        .OrThrow();
                ValueList<T> states = [.. Family.Order(start.Components).Select(k => start.Components[k])];
                return new MarkovParameters<T>(
                    Leaning(index % K, index == 0 ? 0 : 0.95),
                    [
                        .. states.Select(
                            (_, i) => Leaning(i, index == 0 || Window(index) > 1 ? 0.8 : 0.95 * random.NextDouble())
                        ),
                    ],
                    states
                ).Permute(Family.StartOrder(states, index, seed));
            });

    /// <summary>These take a pass of their own, which is spared on long data; there the standard errors show the same faults.</summary>
    private IEnumerable<Warning> Warnings(MarkovParameters<T> p, bool unguarded)
    {
        if (
            Data.RowCount > 100_000
            || !EmResult.Try<MarkovStatistics>(() => Estep([.. All], p).Statistics).TryGet(out var s, out _)
        )
            return [];
        return Enumerable
            .Range(0, K)
            .Where(i => K > 1 && s.Transitions.Row(i).Sum() < 1e-6)
            .Select(i => new Warning(
                WarningKind.Unidentified,
                $"State {i + 1} is never left, so the data say nothing of its transitions."
            )
            {
                Parameters = [$"transition[{i + 1}]"],
            })
            .Concat(unguarded ? Family.Warnings(p.States, [.. s.States.Select(own => own.Weight)], "State") : []);
    }
}
