namespace EmFunctional.Models;

/// <summary>
/// A hidden Markov model, by Baum-Welch (Baum et al. 1970). Its parameters are "initial", "transition" and those of its
/// family; M1 updates the first two and M2 the others. States are ordered as a mixture's components are. With one
/// sequence, the initial distribution always ends on a boundary.
/// </summary>
public sealed class HiddenMarkov<TComponent>
    : Model<MarkovParameters<TComponent>, MarkovStatistics>,
        ISized<MarkovParameters<TComponent>>
{
    private readonly MarkovDefinition<TComponent> definition;

    internal HiddenMarkov(MarkovDefinition<TComponent> definition)
        : base(definition.ToModel()) => this.definition = definition;

    /// <summary>The number of states.</summary>
    public int States => definition.StateCount;

    /// <summary>The names to which the columns of new rows are matched.</summary>
    public FittedColumns Columns => FittedColumns.Of(definition.Data);

    /// <summary>The family, with any levels that it took from the data.</summary>
    public Family<TComponent> Family => definition.Family;

    /// <summary>
    /// A weak conjugate prior on the data's own scale, under which no state can collapse. Pass it to <c>WithPrior</c>.
    /// </summary>
    /// <exception cref="InvalidOperationException">The family is your own.</exception>
    public Prior DefaultPrior =>
        Family.DefaultPrior(definition.Data, definition.StateCount)
        ?? throw new InvalidOperationException($"The {Family} family has no default prior.");

    double ISized<MarkovParameters<TComponent>>.Observations => definition.Data.Informative().RowCount;

    double ISized<MarkovParameters<TComponent>>.IclPenalty(MarkovParameters<TComponent> parameters) =>
        definition.Sequences.IclPenalty(parameters, Family.PreparePasses(definition.Encoded, parameters.States));
}
