namespace EmFunctional.Models;

/// <summary>
/// A model whose rows each come from one of k components, as a model for the engine. A family gives the components, and
/// a subclass says how they are weighed: independently in each row, or along a chain. This file has the steps.
/// </summary>
/// <param name="Rows">The rows that count.</param>
/// <param name="Choices">The estimation of each of the parameters' sets of odds.</param>
internal abstract partial record LatentDefinition<TParams, T>(LatentRows<T> Rows, ValueList<OddsModel> Choices)
    where TParams : ILatentParameters<TParams, T>
{
    /// <summary>The name of the noise's share ε among the parameters.</summary>
    private const string NoiseBlock = "noise";

    public Family<T> Family => Rows.Family;

    public int Size => Rows.Form.Size;

    /// <summary>The box around the data, if there is noise.</summary>
    public MixtureNoise? Box { get; init; }

    /// <summary>The number of rows that the data is worth, which is BIC's n.</summary>
    public abstract double SampleSize { get; }

    /// <summary>The name of the model, to which one of regressions adds its own word.</summary>
    protected abstract string Name { get; }

    /// <summary>Whether <see cref="Rows"/> are only a sample of those that the E-step takes.</summary>
    protected virtual bool IsPartial => false;

    private ComponentNoun Noun => Rows.Form.Noun;

    /// <summary>The two steps, with every optional piece that applies.</summary>
    public Model<TParams, LatentStatistics> ToModel()
    {
        var model = Model
            .Create<TParams, LatentStatistics>(Estep, Mstep)
            .WithName(Name)
            .WithCoordinates(Coordinates.Create<TParams>(ToBlocks, FromBlocks).WithImplied(ImpliedBlocks))
            .WithSteps(NamedSteps)
            .WithLabelOrder(InRisingOrder, InOrderOf)
            .WithWeightKind(Rows.Table.WeightsAre)
            .WithObservations(() => Rows.Observations)
            .WithNames(Rows.Fitted)
            .WithWarnings(Warnings)
            .WithParallelStarts(Rows.Threads)
            .WithConjugate(prior => Under(prior)?.ToModel());

        if (Family.KindOfUpdate == StepKind.Raise)
            model = model.WithGeneralizedMstep();
        if (Family.StepsInPlaceOfUpdate.Any())
            model = model.WithSchedule(steps =>
                Family.StepsInPlaceOfUpdate.Append("M1").Aggregate(steps.E, (cycle, name) => cycle >> steps[name])
            );
        if (Family.HasQ)
            model = model.WithQ(Q);
        if (Family.HasGradient)
            model = model.WithGradientOfQ(Gradient);

        // Where Q takes a pass over the rows, errors come soonest from differences of the score.
        if (Family.HasGradient && (Family.KeepsRows || Rows.Covariates is not null))
            model = model.WithScore(Gradient);
        if (Prior.OnComponents is not null && Family.CanDrawParameters && Rows.Covariates is null)
            model = model.WithPosterior(DrawParameters);
        return WithOwnPieces(model);
    }

    /// <summary>The same with a box for any noise: a given one, or else that around its own rows.</summary>
    public Either<EmError, LatentDefinition<TParams, T>> WithBox(MixtureNoise? box) =>
        box is not null || !Family.HasNoise
            ? this with
            {
                Box = box,
            }
            : NoiseBox.Around(Family).Map(own => this with { Box = own });

    /// <summary>Ends the step that is running, unless the parameters have this model's size and noise.</summary>
    public void RequireShape(TParams parameters)
    {
        Formulas.RequireCount(parameters.Components.Count, Size, Noun.Plural);
        Formulas.RequireCount(parameters.Noise is null ? 0 : 1, Box is null ? 0 : 1, "noise components");
    }

    /// <summary>What ICL adds to BIC: −2 Σ w log of each row's largest membership.</summary>
    public abstract double IclPenalty(TParams parameters);

    protected abstract Expectation<LatentStatistics> Estep(TParams parameters);

    /// <summary>Adds the starts, the other forms of the E-step, and the same model on other data.</summary>
    protected abstract Model<TParams, LatentStatistics> WithOwnPieces(Model<TParams, LatentStatistics> model);

    /// <summary>Parameters that are about to become an estimate, with anything that they keep of the data.</summary>
    protected virtual TParams AsEstimate(TParams parameters) => parameters;

    /// <summary>
    /// Q is a sum of one term for each set of odds, one for any noise and the family's, so each is maximised alone.
    /// </summary>
    private Either<EmError, TParams> Mstep(LatentStatistics statistics, TParams parameters) =>
        UpdateBy(Family.Update, statistics, parameters).TryGet(out var updated, out var error)
            ? UpdateOdds(statistics, updated)
            : error;

    /// <summary>
    /// M1: the odds, and ε = the expected number of rows that are noise, over the number of all rows.
    /// </summary>
    private Either<EmError, TParams> UpdateOdds(LatentStatistics observed, TParams parameters)
    {
        var statistics = WithImaginaryRows(observed);
        var old = parameters.Odds;
        var noise = WithShare(parameters.Noise, () => statistics.Counts[Size] / statistics.Counts.Sum());
        var updated = Choices.Select((choice, c) => choice.Update(statistics.Choices[c], old[c], Prior)).Collect();
        return updated.TryGet(out var odds, out var error)
            ? AsEstimate(parameters).With(odds, parameters.Components, noise)
            : error;
    }

    /// <summary>M2, or one of the family's parts of it.</summary>
    private Either<EmError, TParams> UpdateBy(FamilyStep<T> step, LatentStatistics observed, TParams parameters)
    {
        var inputs = new StepInputs(WithImaginaryRows(observed).Components, Noun)
        {
            Prior = Prior.OnComponents,
            TracesCollapse = Prior.OnComponents is null && Imaginary is null && !IsPartial,
        };
        return Family.Take(step, inputs, parameters.Components).TryGet(out var next, out var error)
            ? parameters.With(parameters.Odds, next, parameters.Noise)
            : error;
    }

    /// <summary>The noise adds n₀ log ε + (n − n₀) log(1 − ε), where n₀ rows of n are noise.</summary>
    private double Q(LatentStatistics statistics, TParams parameters)
    {
        var ofOdds = RealVector
            .Generate(Choices.Count, c => Choices[c].Q(statistics.Choices[c], parameters.Odds[c]))
            .Sum();
        var ofNoise = parameters.Noise is { Share: var share }
            ? Formulas.XLogY(statistics.Counts[Size], share) + Formulas.XLogY(NotNoise(statistics), 1 - share)
            : 0;
        return ofOdds + Family.Q(statistics.Components, parameters.Components) + ofNoise;
    }

    /// <summary>The gradient of Q, in the order of the blocks. By Fisher's identity it is that of log L too.</summary>
    private RealVector Gradient(LatentStatistics statistics, TParams parameters)
    {
        var ofOdds = parameters.Odds.Map((odds, c) => Choices[c].Gradient(statistics.Choices[c], odds));
        RealVector ofNoise = parameters.Noise is { Share: var share }
            ?
            [
                Formulas.SlopeOfXLogY(statistics.Counts[Size], share)
                    - Formulas.SlopeOfXLogY(NotNoise(statistics), 1 - share),
            ]
            : [];
        return RealVector.Join([
            .. ofOdds,
            ofNoise,
            Family.Gradient(statistics.Components, parameters.Components).ToRealVector(),
        ]);
    }

    private IEnumerable<EmSchedule<TParams, LatentStatistics>> NamedSteps(Steps<TParams, LatentStatistics> steps)
    {
        var ofOdds = Choices.Select(choice => choice.BlockName).Distinct();
        yield return steps.Update("M1", UpdateOdds, Box is null ? ofOdds : ofOdds.Append(NoiseBlock));

        ComponentStep<T> whole = new("M2", [.. Family.BlockNames], Family.KindOfUpdate, Family.Update);
        foreach (var (name, blocks, kind, update) in Family.ConditionalSteps.Prepend(whole))
            yield return steps.Update(
                name,
                (statistics, current) => UpdateBy(update, statistics, current),
                blocks,
                kind
            );
    }

    private double NotNoise(LatentStatistics statistics) => statistics.Counts.Slice(0, Size).Sum();

    private static MixtureNoise? WithShare(MixtureNoise? noise, Func<double> share) =>
        noise is null ? null : noise with { Share = share() };
}
