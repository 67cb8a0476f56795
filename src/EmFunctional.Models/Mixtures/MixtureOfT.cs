using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>
/// A finite mixture. Its parameters are "weight" and those of its family; M1 updates the first and M2 the others. A fit
/// lists the components in rising order of their first mean, rate or probability, with ties settled by the next.
/// </summary>
public sealed class Mixture<TComponent> : Model<MixtureParameters<TComponent>, MixtureStatistics>
{
    private readonly MixtureDefinition<TComponent> definition;

    internal Mixture(MixtureDefinition<TComponent> definition)
        : base(definition.ToModel()) => this.definition = definition;

    /// <summary>The number of components.</summary>
    public int Components => definition.ComponentCount;

    /// <summary>The names to which the columns of new rows are matched.</summary>
    public FittedColumns Columns => FittedColumns.Of(definition.Data);

    /// <summary>The family, with any levels that it took from the data.</summary>
    public Family<TComponent> Family => definition.Family;

    /// <summary>
    /// A weak conjugate prior on the data's own scale, under which no component can collapse. Pass it to
    /// <c>WithPrior</c>.
    /// </summary>
    /// <exception cref="InvalidOperationException">The family is your own.</exception>
    public Prior DefaultPrior
    {
        get
        {
            var onComponents = Family.DefaultPrior(definition.Data, Components);
            if (onComponents is null)
                throw new InvalidOperationException($"The {Family} family has no default prior.");

            var uniformWeights = new DirichletPrior(MixtureDefinition<TComponent>.WeightBlock, 1);
            return uniformWeights & onComponents;
        }
    }

    internal MixtureDefinition<TComponent> Definition => definition;

    /// <summary>What ICL adds to BIC: −2 Σ w log of each row's largest membership.</summary>
    internal double IclPenalty(MixtureParameters<TComponent> parameters)
    {
        var table = definition.Encoded;
        var penalty = 0.0;

        void Add(int row, ReadOnlySpan<double> memberships) =>
            penalty -= 2 * table.Weight(row) * Math.Log(TensorPrimitives.Max(memberships));
        definition.Pass.ForEachMembership(table, parameters, .., Add);

        return penalty;
    }
}
