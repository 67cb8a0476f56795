namespace EmFunctional.Models;

/// <summary>
/// A hidden Markov model, by Baum-Welch (Baum et al. 1970). Its parameters are "initial" and "transition" or "logOdds",
/// which M1 updates, and those of its family, which M2 does. States are ordered as a mixture's components are. With one
/// sequence, the initial distribution always ends on a boundary.
/// </summary>
public sealed class HiddenMarkov<TComponent>
    : Model<MarkovParameters<TComponent>, LatentStatistics>,
        ISized<MarkovParameters<TComponent>>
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
}
