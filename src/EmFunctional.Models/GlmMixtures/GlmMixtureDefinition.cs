using Statistics = EmFunctional.Models.GlmMixtureStatistics;

namespace EmFunctional.Models;

/// <summary>
/// The mixture f(y | x, z) = Σₖ πₖ(z) f(y | x · βₖ, φₖ) as a model for the engine. This file has the E- and M-steps;
/// the optional pieces are in GlmMixtureDefinition.Pieces.cs.
/// </summary>
/// <param name="Sample">The rows.</param>
/// <param name="ComponentCount">The number of components.</param>
internal sealed partial record GlmMixtureDefinition(GlmSample Sample, int ComponentCount)
{
    /// <summary>The same limit as for other mixtures.</summary>
    private const int MostComponents = 1000;

    /// <summary>The imaginary rows of the prior whose posterior mode the M-step finds, if there is one.</summary>
    private Statistics? PriorRows { get; init; }

    /// <summary>What messages call a regression. A hidden Markov model borrows them as its states.</summary>
    public ComponentNoun Noun { get; init; } = ComponentNoun.Component;

    private GlmTable Table => Sample.Table;

    private IEnumerable<int> Indices => Enumerable.Range(0, ComponentCount);

    /// <summary>The definition, unless the rows are too few for so many components.</summary>
    public static Either<EmError, GlmMixtureDefinition> Create(
        GlmSample sample,
        int components,
        ComponentNoun? noun = null
    )
    {
        noun ??= ComponentNoun.Component;
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(components);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(components, MostComponents);

        // A normal component collapses unless it has more rows than coefficients.
        var needed = components * (sample.Table.HasVariance ? sample.Table.ParametersPerComponent : 1);
        var distinct = sample.Table.DistinctRows(limit: needed);
        if (distinct < needed)
            return new EmError.InvalidData($"{components} {noun.Plural} need {needed} distinct rows, not {distinct}.");

        return new GlmMixtureDefinition(sample, components) { Noun = noun };
    }

    /// <summary>The two steps, with every optional piece.</summary>
    public Model<GlmMixtureParameters, Statistics> ToModel()
    {
        var coordinates = new GlmMixtureCoordinates(Table, Sample.Rows);
        var starts = new GlmMixtureStarts(this);

        return Model
            .Create<GlmMixtureParameters, Statistics>(Estep, Mstep)
            .WithName("regression-mixture")
            .WithCoordinates(
                Coordinates.Create<GlmMixtureParameters>(coordinates.ToBlocks, GlmMixtureCoordinates.FromBlocks)
            )
            .WithQ(Q)
            .WithScore(Score)
            .WithSteps(NamedSteps)
            .WithStarts(starts.Start, starts.Count, NeedsPilot ? Pilot : null)
            .WithLabelOrder(coordinates.InRisingOrder, coordinates.InOrderOf)
            .WithData(Table.Response)
            .WithNames(FittedColumns.OfGlm(Table.Response, Table.Predictors, Table.Concomitants))
            .WithWarnings(Warnings)
            .WithCompletions(Completions)
            .WithTempering((parameters, power) => Sample.Pass.Run(parameters, power).Statistics)
            .WithSampler(StochasticEstep)
            .WithBatches(BatchEstep)
            .WithConjugate(UnderConjugatePrior)
            .WithResampling(Resample)
            .WithSimulation(Simulate);
    }

    /// <summary>Each row's weight in each component; see <see cref="GlmMixturePass"/>.</summary>
    public Expectation<Statistics> Estep(GlmMixtureParameters parameters)
    {
        Formulas.RequireCount(parameters.Components.Count, ComponentCount, ComponentNoun.Component.Plural);
        Table.ExpectShapeOf(parameters);
        return Sample.Pass.Run(parameters);
    }

    /// <summary>
    /// Q is a sum of one term for the weights and one for each component, so each is maximised alone.
    /// </summary>
    public Either<EmError, GlmMixtureParameters> Mstep(Statistics statistics, GlmMixtureParameters parameters) =>
        UpdateComponents(statistics, parameters).Bind(next => UpdateWeights(statistics, next));

    /// <summary>M1: πₖ = nₖ / Σ n, or with concomitants a multinomial logit on the memberships.</summary>
    private Either<EmError, GlmMixtureParameters> UpdateWeights(Statistics observed, GlmMixtureParameters parameters)
    {
        var statistics = WithPriorRows(observed);
        if (Table.HasConcomitants)
            return parameters with { LogOdds = Logit(statistics).Maximize(parameters.LogOdds) };
        return Simplex.FromCounts(statistics.Counts).Map(weights => parameters with { Weights = weights });
    }

    /// <summary>M2: for each component, a regression weighted by its memberships.</summary>
    public Either<EmError, GlmMixtureParameters> UpdateComponents(Statistics observed, GlmMixtureParameters parameters)
    {
        var statistics = WithPriorRows(observed);
        if (Components.FirstEmpty(statistics.Counts, Noun) is { } empty)
            return empty;

        var estimates = parameters.Components.Select((current, k) => Estimate(statistics, k, current));
        return estimates.Collect().Map(components => parameters with { Components = components });
    }

    private Either<EmError, GlmComponent> Estimate(Statistics statistics, int k, GlmComponent current)
    {
        var name = Noun.Numbered(k);
        var (coefficients, variance) = Sample.Regression(statistics, k).Maximize(current);
        if (!double.IsFinite(coefficients.Sum() + variance))
            return new EmError.NonFinite($"{name} is too far from the data for its regression to be computed.");
        if (!Table.HasVariance)
            return new GlmComponent(coefficients);
        if (variance > Sample.LeastVariance)
            return new GlmComponent(coefficients, variance);

        var cause = Invariant(
            $"{name} collapsed. It fits {statistics.Counts[k]:F1} rows exactly, so its variance is zero."
        );
        var collapsed = new EmError.Degenerate(cause) { Component = k + 1, Columns = Table.Response.Names };
        return collapsed.WithRemedies(Remedy.UsePrior, Noun.UseFewer);
    }

    /// <summary>Q = Σᵢ Σₖ wᵢ rᵢₖ log πₖ(zᵢ) + Σₖ Qₖ.</summary>
    private double Q(Statistics statistics, GlmMixtureParameters parameters)
    {
        var ofWeights = parameters.Weights?.LogLikelihood(statistics.Counts) ?? Logit(statistics).Q(parameters.LogOdds);
        return ofWeights + QOfComponents(statistics, parameters.Components);
    }

    /// <summary>Σₖ Qₖ.</summary>
    public double QOfComponents(Statistics statistics, ValueList<GlmComponent> components) =>
        Indices.Sum(k => Sample.Regression(statistics, k).Q(components[k]));

    /// <summary>The gradient of Q, which by Fisher's identity is that of log L, in the order of the blocks.</summary>
    private RealVector Score(Statistics statistics, GlmMixtureParameters parameters)
    {
        double OfWeight(double weight, int k) => statistics.Counts[k] == 0 ? 0 : statistics.Counts[k] / weight;
        var ofWeights = parameters.Weights?.Select(OfWeight) ?? Logit(statistics).Score(parameters.LogOdds);
        return [.. ofWeights, .. ScoreOfComponents(statistics, parameters.Components)];
    }

    /// <summary>The part of it for the coefficients, and then for any variances.</summary>
    public RealVector ScoreOfComponents(Statistics statistics, ValueList<GlmComponent> components)
    {
        var scores = Indices.Select(k => Sample.Regression(statistics, k).Score(components[k])).ToArray();
        var ofVariances = Table.HasVariance ? scores.Select(score => score.OfVariance) : [];
        return [.. scores.SelectMany(score => score.OfCoefficients), .. ofVariances];
    }

    /// <summary>The steps that <see cref="GlmMixtureSteps"/> names.</summary>
    private IEnumerable<EmSchedule<GlmMixtureParameters, Statistics>> NamedSteps(
        Steps<GlmMixtureParameters, Statistics> steps
    ) =>
        [
            steps.Update("M1", UpdateWeights, [GlmMixtureCoordinates.WeightBlockOf(Table)]),
            steps.Update("M2", UpdateComponents, GlmMixtureCoordinates.ComponentBlocksOf(Table)),
            steps.Expect("C", (parameters, _) => ClassificationEstep(parameters)),
        ];

    private WeightedLogit Logit(Statistics statistics) => new(statistics, Sample.Threads);

    private Statistics WithPriorRows(Statistics statistics) =>
        PriorRows is null ? statistics : statistics.Merge(PriorRows);
}
