namespace EmFunctional.Models;

/// <summary>
/// A finite mixture. Its parameters are "weight" or "logOdds", which M1 updates, and those of its family, which M2
/// does. A fit lists the components in rising order of their first mean, rate or probability, with ties settled by the
/// next.
/// </summary>
public sealed class Mixture<TComponent>
    : Model<MixtureParameters<TComponent>, LatentStatistics>,
        ISized<MixtureParameters<TComponent>>,
        IScreened<Mixture<TComponent>, MixtureParameters<TComponent>>
{
    private readonly MixtureDefinition<TComponent> definition;

    /// <summary>A value that is equal for mixtures that differ only in size.</summary>
    private readonly object kind;

    internal Mixture(MixtureDefinition<TComponent> definition, object kind)
        : base(definition.ToModel())
    {
        this.definition = definition;
        this.kind = kind;
    }

    /// <summary>The number of components.</summary>
    public int Components => definition.Size;

    /// <inheritdoc/>
    public double SampleSize => definition.SampleSize;

    /// <summary>The names to which the columns of new rows are matched.</summary>
    public FittedColumns Columns => definition.Rows.Fitted;

    /// <summary>The family, with any levels that it took from the data.</summary>
    public Family<TComponent> Family => definition.Rows.Form.Family;

    /// <summary>The same model without its data, which predicts and draws new rows.</summary>
    public MixtureSpec<TComponent> Spec => new(definition.Rows.Form);

    /// <summary>
    /// A weak prior on the data's own scale, under which no component can collapse. Pass it to <c>WithPrior</c>.
    /// </summary>
    /// <exception cref="InvalidOperationException">The family is your own, and has no Q.</exception>
    public Prior DefaultPrior => field ??= definition.DefaultPrior();

    int ISized<MixtureParameters<TComponent>>.Size => Components;

    bool IScreened<Mixture<TComponent>, MixtureParameters<TComponent>>.CanBeScreened => definition.Family.Regroups;

    object IScreened<Mixture<TComponent>, MixtureParameters<TComponent>>.Kind => kind;

    Dataset IScreened<Mixture<TComponent>, MixtureParameters<TComponent>>.Data => definition.Family.Data;

    /// <summary>The model of an arranged table.</summary>
    internal static Either<EmError, Mixture<TComponent>> Of(LatentForm<TComponent> form, Dataset table, int threads) =>
        from definition in MixtureDefinition<TComponent>.Create(form, table, threads)
        select new Mixture<TComponent>(
            definition,
            (form.Family.ModelKey(components: 2, columns: 2), form.Covariates, form.Labels)
        );

    double? ISized<MixtureParameters<TComponent>>.IclPenalty(MixtureParameters<TComponent> parameters) =>
        definition.IclPenalty(parameters);

    Mixture<TComponent>? IScreened<Mixture<TComponent>, MixtureParameters<TComponent>>.OnSample(Seed seed) =>
        definition.NeedsPilot ? new(definition.OnPilotRows(seed).IfLeft(definition), kind) : null;

    Either<EmError, MixtureParameters<TComponent>> IScreened<
        Mixture<TComponent>,
        MixtureParameters<TComponent>
    >.FirstStart(Seed seed) => definition.Start(index: 0, seed);

    IEnumerable<MixtureParameters<TComponent>> IScreened<Mixture<TComponent>, MixtureParameters<TComponent>>.StartsFrom(
        Mixture<TComponent> rival,
        MixtureParameters<TComponent> fitted,
        Seed seed
    ) =>
        Math.Abs(rival.Components - Components) switch
        {
            0 when rival.definition.Rows.Table.RowCount == definition.Rows.Table.RowCount => definition
                .StartLike(rival.definition, fitted)
                .RightToSeq(),
            1 when rival.kind.Equals(kind) => definition.StartsFromNeighbour(fitted, seed),
            _ => [],
        };

    Mixture<TComponent> IScreened<Mixture<TComponent>, MixtureParameters<TComponent>>.StartingAt(
        MixtureParameters<TComponent> start
    ) => new(definition with { KnownStart = start }, kind);
}
