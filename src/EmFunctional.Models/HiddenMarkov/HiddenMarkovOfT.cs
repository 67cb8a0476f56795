namespace EmFunctional.Models;

/// <summary>
/// A hidden Markov model, by Baum-Welch (Baum et al. 1970). Its parameters are "initial" and "transition" or "logOdds",
/// which M1 updates, and those of its family, which M2 does. States are ordered as a mixture's components are. With one
/// sequence, the initial distribution always ends on a boundary.
/// </summary>
public sealed class HiddenMarkov<TComponent>
    : Model<MarkovParameters<TComponent>, LatentStatistics>,
        ISized<MarkovParameters<TComponent>>,
        IWithOutliers<MarkovParameters<TComponent>>,
        IScreened<HiddenMarkov<TComponent>, MarkovParameters<TComponent>>
{
    private readonly MarkovDefinition<TComponent> definition;

    private HiddenMarkov(MarkovSpec<TComponent> spec, MarkovDefinition<TComponent> definition)
        : base(definition.ToModel())
    {
        this.definition = definition;
        Spec = spec with { Form = definition.Rows.Form };
    }

    /// <summary>The number of states.</summary>
    public int States => definition.Size;

    /// <summary>The number of steps with an observation, which is BIC's n.</summary>
    public double SampleSize => definition.SampleSize;

    /// <summary>The names to which the columns of new rows are matched.</summary>
    public FittedColumns Columns => definition.Rows.Fitted;

    /// <summary>The family, with any levels that it took from the data.</summary>
    public Family<TComponent> Family => definition.Rows.Form.Family;

    /// <summary>The same model without its data, which decodes, forecasts and draws new sequences.</summary>
    public MarkovSpec<TComponent> Spec { get; }

    /// <inheritdoc cref="Mixture{TComponent}.DefaultPrior"/>
    public Prior DefaultPrior => field ??= definition.DefaultPrior();

    int ISized<MarkovParameters<TComponent>>.Size => States;

    /// <summary>The model of some arranged sequences.</summary>
    internal static Either<EmError, HiddenMarkov<TComponent>> Of(
        MarkovSpec<TComponent> spec,
        IReadOnlyList<Dataset> sequences,
        int threads
    ) =>
        MarkovDefinition<TComponent>
            .Create(spec.Form, sequences, threads)
            .Map(definition => new HiddenMarkov<TComponent>(spec, definition));

    double? ISized<MarkovParameters<TComponent>>.IclPenalty(MarkovParameters<TComponent> parameters) =>
        definition.IclPenalty(parameters);

    double ISized<MarkovParameters<TComponent>>.Allowance(
        MarkovParameters<TComponent> parameters,
        double perParameter
    ) => definition.Allowance(parameters, perParameter);

    bool IWithOutliers<MarkovParameters<TComponent>>.MayHaveOutliers(MarkovParameters<TComponent> parameters) =>
        Outliers.AreLikely(definition.Rows, parameters.States, definition.CountsOf(parameters));

    double IWithOutliers<MarkovParameters<TComponent>>.ShareOfNoise(MarkovParameters<TComponent> parameters) =>
        parameters.Noise?.Share ?? 0;

    /// <summary>Only several normal columns have so many structures that whole fits of all would take long.</summary>
    bool IScreened<HiddenMarkov<TComponent>, MarkovParameters<TComponent>>.CanBeScreened =>
        Family.Structure is not null && definition.Family is { Regroups: true, Data.ColumnCount: > 1 };

    object IScreened<HiddenMarkov<TComponent>, MarkovParameters<TComponent>>.Kind =>
        Family.ModelKey(components: 2, columns: 2);

    Dataset IScreened<HiddenMarkov<TComponent>, MarkovParameters<TComponent>>.Data => definition.Family.Data;

    HiddenMarkov<TComponent>? IScreened<HiddenMarkov<TComponent>, MarkovParameters<TComponent>>.OnSample(Seed seed) =>
        null;

    Either<EmError, MarkovParameters<TComponent>> IScreened<
        HiddenMarkov<TComponent>,
        MarkovParameters<TComponent>
    >.FirstStart(Seed seed) => Start(index: 0, seed);

    IEnumerable<MarkovParameters<TComponent>> IScreened<
        HiddenMarkov<TComponent>,
        MarkovParameters<TComponent>
    >.StartsFrom(HiddenMarkov<TComponent> rival, MarkovParameters<TComponent> fitted, Seed seed) =>
        definition.StartsFrom(rival.definition, fitted, seed);

    HiddenMarkov<TComponent> IScreened<HiddenMarkov<TComponent>, MarkovParameters<TComponent>>.StartingAt(
        MarkovParameters<TComponent> start,
        bool isOnly
    ) => new(Spec, definition with { KnownStart = start, IsOnlyStart = isOnly });
}
