namespace EmFunctional;

/// <summary>Cases to which more can be added. Keep them in a variable of type <see cref="Cases"/>.</summary>
public sealed class Cases<TData, TParams, TStats> : Cases
{
    private readonly Recipe<TData, TParams, TStats> recipe;

    internal Cases(Recipe<TData, TParams, TStats> recipe) => this.recipe = recipe;

    /// <summary>Adds the model of weighted rows, for <see cref="Law.Weights"/>.</summary>
    public Cases<TData, TParams, TStats> WithWeights(Func<TData, double[], Model<TParams, TStats>> model) =>
        new(recipe with { WeightedModel = model });

    /// <summary>
    /// Adds a transformation of the data, such as a shift, a change of scale or none, with that of the parameters that
    /// goes with it.
    /// </summary>
    public Cases<TData, TParams, TStats> WithSymmetry(
        string name,
        Func<TData, TData> data,
        Func<TParams, TParams> parameters
    ) => new(recipe with { Symmetries = [.. recipe.Symmetries, new(name, data, parameters)] });

    /// <summary>Checks this schedule, in place of the model's own cycle and random ones.</summary>
    public Cases<TData, TParams, TStats> WithSchedule(
        Func<Steps<TParams, TStats>, EmSchedule<TParams, TStats>> schedule
    ) => new(recipe with { Schedule = schedule });

    /// <summary>Adds a stopping rule, for <see cref="Law.Stopping"/>.</summary>
    /// <param name="rule">The rule.</param>
    /// <param name="remainingGain">
    /// The most that it is meant to leave to gain. By default that is what the rule itself promises, if anything.
    /// </param>
    public Cases<TData, TParams, TStats> WithStop(Stop rule, double? remainingGain = null)
    {
        ArgumentNullException.ThrowIfNull(rule);
        ArgumentOutOfRangeException.ThrowIfNegative(remainingGain ?? 0, nameof(remainingGain));

        return new(recipe with { Rule = rule, RemainingGain = remainingGain ?? rule.AllowedGain });
    }

    /// <summary>
    /// Adds a model of the same data and parameters that is taken to be right, such as one from <c>Model.FromJoint</c>,
    /// for <see cref="Law.Draft"/>. Once it has cleared the log-likelihood, <see cref="Law.Fisher"/> tests the E-step
    /// and Q alone.
    /// </summary>
    /// <param name="draft">Data → that model, which needs a log-likelihood.</param>
    public Cases<TData, TParams, TStats> Against<TOther>(Func<TData, Model<TParams, TOther>> draft)
    {
        ArgumentNullException.ThrowIfNull(draft);

        static Func<TParams, (double, double)> LikelihoodOf(Model<TParams, TOther> model) =>
            parameters =>
            {
                var expectation = model.Estep(parameters).OrThrow();
                var value = expectation.LogLikelihood
                    ?? throw new ArgumentException("It has no log-likelihood.", nameof(draft));
                return (value, expectation.Rounding + expectation.Approximation);
            };
        return new(recipe with { Draft = data => LikelihoodOf(draft(data)) });
    }

    /// <summary>The same for cases on the data of one model.</summary>
    public Cases<TData, TParams, TStats> Against<TOther>(Model<TParams, TOther> draft) => Against(_ => draft);

    /// <summary>Skips laws that the model is not meant to obey.</summary>
    public Cases<TData, TParams, TStats> Without(params Law[] laws) =>
        new(recipe with { LeftOut = [.. recipe.LeftOut, .. laws] });

    internal override ITrial Begin(long seed, CancellationToken cancellation) =>
        new Trial<TData, TParams, TStats>(recipe, seed, cancellation);
}
