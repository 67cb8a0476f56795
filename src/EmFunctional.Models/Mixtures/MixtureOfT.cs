namespace EmFunctional.Models;

/// <summary>
/// A finite mixture. Its parameters are "weight" and those of its family; M1 updates the first and M2 the others. A fit lists the
/// components in rising order of their first mean, rate or probability, with ties settled by the next.
/// </summary>
public sealed class Mixture<TComponent> : Model<MixtureParameters<TComponent>, MixtureStatistics>
{
    private readonly MixtureDefinition<TComponent> definition;

    internal Mixture(MixtureDefinition<TComponent> definition)
        : base(definition.Define()) => this.definition = definition;

    /// <summary>The number of components.</summary>
    public int Components => definition.K;

    /// <summary>The family, with any levels that it took from the data.</summary>
    public Family<TComponent> Family => definition.Family;

    /// <summary>A weak conjugate prior on the data's own scale, under which no component can collapse. Pass it to <c>WithPrior</c>.</summary>
    /// <exception cref="InvalidOperationException">The family is your own.</exception>
    public Prior DefaultPrior => new DirichletPrior("weight", 1)
        & (Family.DefaultPrior(definition.Data, Components) ?? throw new InvalidOperationException($"The {Family} family has no default prior."));

    /// <summary>E, M, and the mixture's own steps.</summary>
    public new MixtureSteps<TComponent> Steps => field ??= new(this, definition);

    /// <summary>Draws rows. Where a family needs covariates or trials, they cycle through those of the data.</summary>
    /// <exception cref="InvalidOperationException">The family is your own and has no sampler.</exception>
    public Dataset Sample(MixtureParameters<TComponent> parameters, int count, Seed seed)
    {
        if (!Family.CanDraw) throw new InvalidOperationException($"The {Family} family was given no sampler.");
        var (random, data) = (seed.CreateRandom(), definition.Data);
        return Dataset.FromRows(Enumerable.Range(0, count).Select(i => definition.Draw(parameters, data.Row(i % data.Count), random))).WithNames(data.Names);
    }

    /// <summary>AIC, BIC and ICL of some parameters on the model's data.</summary>
    public Either<EmError, Criteria> Criteria(MixtureParameters<TComponent> parameters) => Estep(parameters).Map(expectation =>
    {
        var doubt = 0.0;
        foreach (var table in definition.Tables)
            definition.Pass.Each(table, parameters, (i, _, memberships) => doubt -= 2 * table.Weight(i) * Math.Log(System.Numerics.Tensors.TensorPrimitives.Max(memberships)));
        return Models.Criteria.Of(expectation.LogLikelihood.GetValueOrDefault(), DegreesOfFreedom(parameters), expectation.Statistics.Counts.Sum(), doubt);
    });
}

/// <summary>The steps of a mixture.</summary>
public sealed class MixtureSteps<TComponent> : Steps<MixtureParameters<TComponent>, MixtureStatistics>
{
    private readonly MixtureDefinition<TComponent> definition;

    internal MixtureSteps(Mixture<TComponent> model, MixtureDefinition<TComponent> definition)
        : base(model) => this.definition = definition;

    /// <summary>M1, which updates the weights.</summary>
    public EmSchedule<MixtureParameters<TComponent>, MixtureStatistics> Weights => this["M1"];

    /// <summary>M2, which updates the components.</summary>
    public EmSchedule<MixtureParameters<TComponent>, MixtureStatistics> Components => this["M2"];

    /// <summary>C, an E-step that gives each row wholly to its likeliest component. <c>C-M</c> is classification EM (Celeux and Govaert 1992).</summary>
    public EmSchedule<MixtureParameters<TComponent>, MixtureStatistics> Classify => this["C"];

    /// <summary>
    /// Deterministic annealing (Ueda and Nakano 1998): memberships come from joint densities raised to a power that rises geometrically
    /// to one, after which the cycle is <c>E-M</c>. Too low a first power merges the components for good.
    /// </summary>
    /// <param name="firstPower">The power in iteration 1, above 0 and at most 1.</param>
    /// <param name="iterations">The iterations until it reaches 1.</param>
    public EmSchedule<MixtureParameters<TComponent>, MixtureStatistics> Annealing(double firstPower = 0.5, int iterations = 20)
    {
        if (firstPower is not (> 0 and <= 1)) throw new ArgumentOutOfRangeException(nameof(firstPower), firstPower, "It must be above 0 and at most 1.");
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(iterations);
        var tempered = Expect("Tempered", (p, t) => (definition.Pass with { Power = Math.Pow(firstPower, Math.Max(0, 1 - (t - 1.0) / iterations)) }).Run(definition.Tables, p).Statistics);
        return (tempered >> M).SwitchWhen(Stop.After(iterations), E >> M);
    }
}
