using System.Collections.Concurrent;

namespace EmFunctional.Models;

/// <summary>
/// The mixture f(x) = (1 − ε) Σₖ πₖ(z) fₖ(x) + ε / V, whose rows each draw their own component. The weights π may
/// depend on covariates z, and a share ε of the rows may be noise on a box of volume V.
/// </summary>
internal sealed partial record MixtureDefinition<T>(LatentRows<T> Rows)
    : LatentDefinition<MixtureParameters<T>, T>(Rows, [MixturePass.WeightsOf(Rows)])
{
    /// <summary>A membership below this is far below rounding error, so its completions are left out.</summary>
    private const double NegligibleMembership = 1e-30;

    /// <summary>All the rows in chunks, when <c>Rows</c> are only the first of those, or a sample.</summary>
    private IEnumerable<LatentRows<T>>? Stream { get; init; }

    /// <summary>The weight of all the rows, unless they come in a stream of unknown length.</summary>
    private double? TotalWeight { get; init; } = Rows.Table.TotalWeight;

    public override double SampleSize => TotalWeight ?? Rows.Table.TotalWeight;

    protected override string Name => Family.Covariates is null ? "mixture" : "regression-mixture";

    protected override bool IsPartial => Stream is not null;

    private IEnumerable<LatentRows<T>> Parts => Stream ?? [Rows];

    /// <summary>The model of an arranged table, without the rows that have no weight or no values.</summary>
    /// <param name="form">The form.</param>
    /// <param name="table">The rows.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="box">The box of any noise, if it is not to come from these rows.</param>
    public static Either<EmError, MixtureDefinition<T>> Create(
        LatentForm<T> form,
        Dataset table,
        int threads,
        MixtureNoise? box = null
    )
    {
        if (form.Family.IsMixture)
            throw new ArgumentException("A mixture of mixtures is only a larger mixture.", nameof(form));

        return from all in LatentRows<T>.ToFit(form, table, threads).Bind(MixturePass.WithCovariates)
            from rows in all.Informative().Sufficient()
            from definition in new MixtureDefinition<T>(rows).WithBox(box)
            select (MixtureDefinition<T>)definition;
    }

    /// <summary>The same, where its rows only stand for others that are read in parts or kept elsewhere.</summary>
    public Either<EmError, MixtureDefinition<T>> OfPart(IEnumerable<LatentRows<T>> parts, double? totalWeight) =>
        Family.KeepsRows
            ? new EmError.InvalidData(
                $"The M-step of the {Family} family needs every row, so the rows must all be in memory."
            )
            : this with
            {
                Stream = parts,
                TotalWeight = totalWeight,
            };

    public override double IclPenalty(MixtureParameters<T> parameters) => IclPenalty(Rows, parameters);

    public static double IclPenalty(LatentRows<T> rows, MixtureParameters<T> parameters)
    {
        static double Largest(ReadOnlySpan<double> memberships)
        {
            var largest = 0.0;
            foreach (var membership in memberships)
                largest = double.MaxNative(largest, membership);
            return largest;
        }

        double OfChunk(int from, int to)
        {
            var penalty = 0.0;
            MixturePass.ForEachMembership(rows, parameters, from..to, (row, memberships) =>
                penalty -= 2 * rows.Table.Weight(row) * Math.Log(Largest(memberships))
            );
            return penalty;
        }

        var work = parameters.Components.Count * rows.Family.WorkPerRow;
        return Chunks.Fold(rows.Table.RowCount, work, OfChunk, (a, b) => a + b, rows.Threads);
    }

    protected override Expectation<LatentStatistics> Estep(MixtureParameters<T> parameters) => Run(new(), parameters);

    protected override Model<MixtureParameters<T>, LatentStatistics> WithOwnPieces(
        Model<MixtureParameters<T>, LatentStatistics> model
    )
    {
        model = WithStarts(model)
            .WithSteps(steps =>
                [steps.Expect("C", (parameters, _) => Run(new() { Classify = true }, parameters).Statistics)]
            )
            .WithTempering((parameters, power) => Run(new() { Power = power }, parameters).Statistics)
            .WithSampler((parameters, seed) => Run(new() { SeedOfDraws = seed }, parameters).Statistics)
            .WithCompletions(parameters => Parts.SelectMany(part => Completions(part, parameters)));
        if (NormalMixtureInformation.Of(Rows) is not null)
            model = model.WithMissingInformation(parameters =>
                Parts.Select(part => NormalMixtureInformation.Of(part)!(parameters)).Aggregate((a, b) => a + b)
            );

        // The other pieces need all the rows in memory.
        if (IsPartial)
            return model;

        if (Rows.Form.CanDraw)
            model = model.WithSimulation(Simulate);

        var batches = new ConcurrentDictionary<(int, int), LatentRows<T>>();
        return model
            .WithResampling(seed => Rows.Table.Resample(seed).Bind(SameModelOn))
            .WithBatches(
                (parameters, batch, count) =>
                    new MixturePass()
                        .Run([batches.GetOrAdd((batch, count), _ => Batch(batch, count))], Rows, parameters)
                        .Statistics
            );
    }

    protected override MixtureParameters<T> Create(
        ValueList<Odds> odds,
        ValueList<T> components,
        MixtureNoise? noise
    ) => MixtureParameters<T>.Of(odds[0], components, noise);

    /// <summary>With noise, "proportion" is each component's share of all the rows.</summary>
    protected override IReadOnlyList<Block> ImpliedBlocks(MixtureParameters<T> parameters) =>
        parameters is { Noise: not null, LogOdds: null }
            ? [Block.Of("proportion", parameters.Proportions), .. base.ImpliedBlocks(parameters)]
            : base.ImpliedBlocks(parameters);

    protected override Prior WithPriorOnOdds(Prior onComponents) =>
        new DirichletPrior(MixturePass.WeightBlock, 1) & onComponents;

    protected override RealVector? CountsUnder(MixtureParameters<T> parameters) =>
        TotalWeight is { } total && parameters.LogOdds is null ? total * parameters.Proportions : null;

    private Expectation<LatentStatistics> Run(MixturePass pass, MixtureParameters<T> parameters)
    {
        RequireShape(parameters);
        return pass.Run(Parts, Rows, parameters);
    }

    /// <summary>
    /// Where the statistics hold the rows, the others stay with no weight, so that a running average does not grow.
    /// </summary>
    private LatentRows<T> Batch(int batch, int batches) =>
        Family.KeepsRows || Rows.Covariates is not null
            ? Rows with
            {
                Table = Rows.Table.Reweighted(
                    RealVector.Generate(Rows.Table.RowCount, i => i % batches == batch ? Rows.Table.Weight(i) : 0)
                ),
            }
            : Rows.On(Rows.Table.Batch(batch, batches));

    /// <summary>A weighted row is drawn once for each time that it counts.</summary>
    private Either<EmError, Model<MixtureParameters<T>, LatentStatistics>> Simulate(
        MixtureParameters<T> parameters,
        Seed seed
    )
    {
        var draw = Rows.Form.Drawing(parameters);
        return SameModelOn(Rows.Table.Redraw(seed, (row, random) => draw(Rows.Table.Row(row), random)));
    }

    private Either<EmError, Model<MixtureParameters<T>, LatentStatistics>> SameModelOn(Dataset table) =>
        Create(Rows.Form, table, Rows.Threads, Box).Map(definition => definition.ToModel());

    /// <summary>
    /// For Louis' formula, each row is completed by a source, and then by that component's own completions.
    /// </summary>
    private IEnumerable<Weighted<ValueList<Weighted<LatentStatistics>>>> Completions(
        LatentRows<T> part,
        MixtureParameters<T> parameters
    )
    {
        var memberships = MixturePass.OfEachRow(part, parameters).Memberships;
        for (var row = 0; row < part.Table.RowCount; row++)
        {
            var inComponent = part.Family.Completions(row, parameters.Components);
            var covariates = part.Covariates?.Alone(row);
            var completions =
                from source in Enumerable.Range(0, memberships.ColumnCount)
                where memberships[row, source] >= NegligibleMembership
                let counts = RealVector.Generate(memberships.ColumnCount, k => k == source ? 1 : 0)
                let ofWeights = Choices[0].StatisticsOf(covariates, rowCount: 1, Size, (_, k) => counts[k])
                from own in source < Size ? inComponent(source) : [Weighted.Of(inComponent(0).First().Value.Scale(0))]
                select Weighted.Of(
                    new LatentStatistics(counts, [ofWeights], own.Value),
                    memberships[row, source] * own.Weight
                );

            yield return new([.. completions], part.Table.Weight(row));
        }
    }
}
