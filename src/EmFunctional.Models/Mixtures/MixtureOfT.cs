namespace EmFunctional.Models;

/// <summary>
/// A finite mixture. Its parameters are "weight" or "logOdds", which M1 updates, and those of its family, which M2
/// does. A fit lists the components in rising order of their first mean, rate or probability, with ties settled by the
/// next.
/// </summary>
public sealed class Mixture<TComponent>
    : Model<MixtureParameters<TComponent>, LatentStatistics>,
        ISized<MixtureParameters<TComponent>>,
        IWithOutliers<MixtureParameters<TComponent>>,
        IScreened<Mixture<TComponent>, MixtureParameters<TComponent>>
{
    /// <summary>A search tries this many splits or merges of a neighbouring size.</summary>
    private const int StartsFromNeighbour = 2;

    private readonly MixtureDefinition<TComponent> definition;

    /// <summary>A value that is equal for mixtures that differ only in size.</summary>
    private readonly object kind;

    /// <summary>
    /// The last fit that was searched for a clump, and the result, which every structure asks for in turn.
    /// </summary>
    private Tuple<MixtureParameters<TComponent>, int[]?>? clump;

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

    internal MixtureDefinition<TComponent> Definition => definition;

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

    double ISized<MixtureParameters<TComponent>>.Allowance(
        MixtureParameters<TComponent> parameters,
        double perParameter
    ) => definition.Allowance(parameters, perParameter);

    bool IWithOutliers<MixtureParameters<TComponent>>.MayHaveOutliers(MixtureParameters<TComponent> parameters) =>
        Outliers.AreLikely(definition.Rows, parameters.Components, definition.CountsOf(parameters));

    double IWithOutliers<MixtureParameters<TComponent>>.ShareOfNoise(MixtureParameters<TComponent> parameters) =>
        parameters.Noise?.Share ?? 0;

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
    )
    {
        var hasSameRows = rival.definition.Rows.Table.RowCount == definition.Rows.Table.RowCount;
        if (rival.Components == Components && hasSameRows)
            return definition.StartFrom(rival.definition.Likeliest(fitted)).Successes();

        var isNeighbour = Math.Abs(rival.Components - Components) == 1 && rival.kind.Equals(kind);
        var regrouped = isNeighbour ? definition.StartsFromNeighbour(fitted, seed).Take(StartsFromNeighbour) : [];
        return hasSameRows && Components == rival.Components + 1
            ? regrouped.Concat(StartsOnClump(rival, fitted))
            : regrouped;
    }

    private IEnumerable<MixtureParameters<TComponent>> StartsOnClump(
        Mixture<TComponent> rival,
        MixtureParameters<TComponent> fitted
    )
    {
        if (!ReferenceEquals(rival.clump?.Item1, fitted))
            rival.clump = new(fitted, rival.definition.WithClump(fitted));
        if (rival.clump!.Item2 is { } labels && definition.StartFrom(labels).TryGet(out var start, out _))
            yield return start;
    }

    Mixture<TComponent> IScreened<Mixture<TComponent>, MixtureParameters<TComponent>>.StartingAt(
        MixtureParameters<TComponent> start,
        bool isOnly
    ) => new(definition with { KnownStart = start, IsOnlyStart = isOnly }, kind);
}
