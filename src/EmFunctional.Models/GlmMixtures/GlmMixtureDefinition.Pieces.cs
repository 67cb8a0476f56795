using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Statistics = EmFunctional.Models.GlmMixtureStatistics;

namespace EmFunctional.Models;

// The optional pieces of a mixture of regressions: other E-steps, the prior, and what standard errors need.
internal sealed partial record GlmMixtureDefinition
{
    /// <summary>On large data, the starts are compared on a sample of at least this many rows.</summary>
    private const int LeastPilotRows = 4000;

    /// <summary>The sample grows with the model, to keep this many rows for each parameter.</summary>
    private const int PilotRowsPerParameter = 50;

    /// <summary>
    /// The default prior counts as this many rows in each component. It keeps every estimate finite and every variance
    /// positive, and hardly moves a component that has rows of its own.
    /// </summary>
    private const double RowsOfPrior = 0.1;

    /// <summary>A membership below this is far below rounding error, so its completion is left out.</summary>
    private const double NegligibleMembership = 1e-30;

    /// <summary>The imaginary rows of each default prior, by which a model on other rows knows it too.</summary>
    private static readonly ConditionalWeakTable<Prior, Statistics> RowsOfPriors = [];

    private int PilotRows =>
        Math.Max(LeastPilotRows, PilotRowsPerParameter * ComponentCount * Table.ParametersPerComponent);

    private bool NeedsPilot => Table.RowCount > 2 * PilotRows;

    /// <summary>
    /// A data-augmentation prior: Q of imaginary rows, which are the real ones with a slight weight in every component,
    /// and with counts moved off the ends of their range. The posterior mode is then the M-step on both kinds of row.
    /// </summary>
    public Prior DefaultPrior() => PriorOfImaginaryRows<GlmMixtureParameters>(Q);

    /// <summary>The same for any model of these regressions, from its Q of some rows.</summary>
    public Prior PriorOfImaginaryRows<TParams>(Func<Statistics, TParams, double> q)
    {
        var inward = Table.MapResponses(Table.Distribution.Inward);
        var rows = Table.HasVariance ? Sample.Rows : Sample.Rows with { Response = Packs.Of(inward) };

        var share = RowsOfPrior / Table.Response.TotalWeight;
        var imaginary = Statistics.Generate(rows, ComponentCount, (i, _) => share * Table.Response.Weight(i));

        var prior = Prior.Create<TParams>("a tenth of a row", parameters => q(imaginary, parameters));
        RowsOfPriors.Add(prior, imaginary);
        return prior;
    }

    /// <summary>The same with an M-step that finds the posterior mode; null unless it is a default prior.</summary>
    public GlmMixtureDefinition? Under(Prior prior) =>
        RowsOfPriors.TryGetValue(prior, out var imaginary) ? this with { PriorRows = imaginary } : null;

    private Model<GlmMixtureParameters, Statistics>? UnderConjugatePrior(Prior prior) => Under(prior)?.ToModel();

    private IEnumerable<Warning> Warnings(GlmMixtureParameters parameters)
    {
        if (Sample.Separation.Count > 0)
            return Sample.Separation;

        if (ComponentCount == 1)
            return [];
        if (!EmResult.Try<Statistics>(() => Estep(parameters).Statistics).TryGet(out var statistics, out _))
            return [];
        return new GlmMixtureWarnings(Sample, parameters, statistics, Noun).All();
    }

    // Other forms of the E-step.

    private Statistics ClassificationEstep(GlmMixtureParameters parameters)
    {
        var memberships = Sample.Pass.OfEachRow(parameters).Memberships;
        int Likeliest(int row) => TensorPrimitives.IndexOfMax(memberships.Row(row).AsSpan());

        var labels = Enumerable.Range(0, Table.RowCount).Select(Likeliest).ToArray();
        return Sample.WithMemberships(ComponentCount, (i, k) => labels[i] == k ? 1 : 0);
    }

    /// <summary>A row that counts several times gets a draw for each.</summary>
    private Statistics StochasticEstep(GlmMixtureParameters parameters, Seed seed)
    {
        var memberships = Sample.Pass.OfEachRow(parameters).Memberships;
        var random = seed.CreateRandom();

        RealVector DrawRow(int row)
        {
            var weight = Table.Response.Weight(row);
            if (weight > 1)
                return Draw.Multinomial(random, weight, memberships.Row(row));

            var drawn = Counts.DrawIndex(random, memberships.Row(row).AsSpan());
            return RealVector.Generate(ComponentCount, k => k == drawn ? weight : 0);
        }

        var weights = Enumerable.Range(0, Table.RowCount).Select(DrawRow).ToArray();
        return Statistics.Generate(Sample.Rows, ComponentCount, (i, k) => weights[i][k]);
    }

    /// <summary>The rows outside the batch stay, with no weight, so that a running average does not grow.</summary>
    private Statistics BatchEstep(GlmMixtureParameters parameters, int batch, int batches)
    {
        var whole = Estep(parameters).Statistics.Weights;
        return Statistics.Generate(Sample.Rows, ComponentCount, (i, k) => i % batches == batch ? whole[k].At(i) : 0);
    }

    // The same model on other rows.

    private Either<EmError, Model<GlmMixtureParameters, Statistics>> Pilot(Seed seed) =>
        SameModelOn(Table.Take(Table.Response.SampleRows(PilotRows, seed)));

    private Either<EmError, Model<GlmMixtureParameters, Statistics>> Resample(Seed seed) =>
        Table.Response.Resample(seed).Bind(drawn => SameModelOn(Table with { Response = drawn }));

    /// <summary>A weighted row is drawn once for each time that it counts, so its covariates are repeated.</summary>
    private Either<EmError, Model<GlmMixtureParameters, Statistics>> Simulate(
        GlmMixtureParameters parameters,
        Seed seed
    )
    {
        var regressions = new RowRegressions(Table, parameters);
        var responses = Table.Response.Redraw(seed, (row, random) => [regressions.DrawResponse(row, random)]);
        var repeated = Table.Take([.. Table.Response.Copies().Select(copy => copy.Value)]);
        return responses.Valid().Bind(valid => SameModelOn(repeated with { Response = valid }));
    }

    private Either<EmError, Model<GlmMixtureParameters, Statistics>> SameModelOn(GlmTable table) =>
        from sample in GlmSample.Create(table, Sample.Threads)
        from definition in Create(sample, ComponentCount)
        select definition.ToModel();

    // Louis' formula.

    /// <summary>For each row, its complete statistics under each component, with their probabilities.</summary>
    private IEnumerable<Weighted<ValueList<Weighted<Statistics>>>> Completions(GlmMixtureParameters parameters)
    {
        var memberships = Sample.Pass.OfEachRow(parameters).Memberships;
        for (var row = 0; row < Table.RowCount; row++)
        {
            var alone = Table.Take([row]).Pack();
            var completions =
                from component in Indices
                where memberships[row, component] >= NegligibleMembership
                let statistics = Statistics.Generate(alone, ComponentCount, (_, k) => k == component ? 1 : 0)
                select Weighted.Of(statistics, memberships[row, component]);

            yield return new([.. completions], Table.Response.Weight(row));
        }
    }
}
