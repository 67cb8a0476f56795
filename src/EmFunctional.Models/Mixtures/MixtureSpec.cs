namespace EmFunctional.Models;

/// <summary>A mixture that has no data yet. Get one from <see cref="Mixture.Of"/>.</summary>
public sealed record MixtureSpec<TComponent>
    : Spec<Mixture<TComponent>, MixtureParameters<TComponent>, LatentStatistics>
{
    private readonly LatentForm<TComponent> form;

    internal MixtureSpec(LatentForm<TComponent> form) => this.form = form;

    internal LatentForm<TComponent> Form => form;

    /// <summary>The same, with weights that depend on some complete columns by a multinomial logit.</summary>
    public MixtureSpec<TComponent> WithWeightsFrom(params IEnumerable<string> concomitants) =>
        new(form with { Covariates = [.. concomitants] });

    /// <summary>
    /// The same, where a column has the component of some rows, from 0, and NaN in the others. New rows need not have
    /// it.
    /// </summary>
    public MixtureSpec<TComponent> WithLabels(string column) => new(form with { Labels = column });

    /// <summary>The model of a table. Rows with no weight or no values are left out.</summary>
    /// <inheritdoc/>
    public override Either<EmError, Mixture<TComponent>> Bind(Dataset data, int threads = 0) =>
        form.Arrange(data).Bind(table => Mixture<TComponent>.Of(form, table, threads));

    /// <summary>
    /// Each row's "component", which is 0 for noise, "probability1" and so on, and "logDensity". Regressions add
    /// "fitted", and "fitted1" and so on.
    /// </summary>
    public override Either<EmError, Dataset> Predict(MixtureParameters<TComponent> parameters, Dataset data) =>
        from prediction in PredictInFull(parameters, data)
        let k = parameters.Components.Count
        let names = Enumerable
            .Range(1, k)
            .Select(number => Invariant($"probability{number}"))
            .Append("probabilityNoise")
        select PredictionTable
            .Of("component", prediction.Labels.Select(label => label < k ? label + 1.0 : 0))
            .Beside(((Dataset)prediction.Memberships).WithNames(names.Take(prediction.Memberships.ColumnCount)))
            .Beside(PredictionTable.Of("logDensity", prediction.LogDensities))
            .Beside(prediction.Fitted.Count == 0 ? null : PredictionTable.Of("fitted", prediction.Fitted))
            .Beside(PredictionTable.Numbered("fitted", prediction.Means));

    /// <summary>The same in parts, with the components numbered from 0.</summary>
    public Either<EmError, MixturePrediction> PredictInFull(MixtureParameters<TComponent> parameters, Dataset data) =>
        form.For(data)
            .Arrange(data, parameters.Columns)
            .Bind(table => MixturePrediction.Of(form.For(data), parameters, table));

    /// <summary>Draws rows.</summary>
    /// <param name="parameters">The truth.</param>
    /// <param name="count">The number of rows.</param>
    /// <param name="seed">The randomness.</param>
    /// <param name="like">Rows whose names the result takes, and through whose trials and covariates it cycles.</param>
    /// <exception cref="ArgumentException">The family has no sampler, or needs rows that are not given.</exception>
    public Dataset Sample(
        MixtureParameters<TComponent> parameters,
        int count,
        Seed seed = default,
        Dataset? like = null
    )
    {
        var own = like is null ? form with { Labels = null } : form.For(like);
        return own.Sample(
                parameters,
                count,
                seed,
                like is null ? null : own.Arrange(like, parameters.Columns).OrThrow()
            )
            .WithoutRepeats();
    }

    /// <inheritdoc/>
    public override string ToString() => $"mixture of {form.Size} {form.Family} components";

    internal override int? Size => form.Size;

    internal override IEnumerable<MixtureSpec<TComponent>> Variants =>
        form.Family.Variants.Select(family => new MixtureSpec<TComponent>(form with { Family = family }));

    internal override bool HasIndependentRows => true;

    /// <summary>
    /// More rows can show that the covariances differ in every way, or can show a rare cluster of another volume.
    /// </summary>
    internal override IEnumerable<MixtureSpec<TComponent>> VariantsNear(Mixture<TComponent> winner)
    {
        if (Variants.Count() == 1 || winner.Family.Structure?.Code() is not { } code)
            return Variants;

        string[] near = [code, $"V{code[1..]}", "VVV"];
        return Variants.Where(variant => near.Contains(variant.form.Family.Structure?.Code()));
    }

    internal override MixtureSpec<TComponent> With(int size, bool addsNoise) => new(form.With(size, addsNoise));

    internal override object KeyOn(Dataset data) => form.KeyOn(data);
}
